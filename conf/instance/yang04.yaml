path: null
recipe: freight
name: yang04
seed: 15
customers: 30
candidates: 3
hubs_needed: 3
