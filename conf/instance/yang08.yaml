path: null
recipe: freight
name: yang08
seed: 20
customers: 40
candidates: 6
hubs_needed: 3
