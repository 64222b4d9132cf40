path: null
recipe: freight
name: yang23
seed: 45
customers: 90
candidates: 6
hubs_needed: 3
