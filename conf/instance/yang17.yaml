path: null
recipe: freight
name: yang17
seed: 35
customers: 70
candidates: 6
hubs_needed: 3
