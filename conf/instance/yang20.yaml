path: null
recipe: freight
name: yang20
seed: 40
customers: 80
candidates: 6
hubs_needed: 3
