path: null
recipe: freight
name: yang11
seed: 25
customers: 50
candidates: 6
hubs_needed: 3
