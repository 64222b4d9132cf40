path: null
recipe: freight
name: yang18
seed: 35
customers: 70
candidates: 10
hubs_needed: 3
