path: null
recipe: freight
name: yang12
seed: 25
customers: 50
candidates: 10
hubs_needed: 3
