path: null
recipe: freight
name: yang14
seed: 30
customers: 60
candidates: 6
hubs_needed: 3
