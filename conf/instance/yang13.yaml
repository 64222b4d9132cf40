path: null
recipe: freight
name: yang13
seed: 30
customers: 60
candidates: 3
hubs_needed: 3
