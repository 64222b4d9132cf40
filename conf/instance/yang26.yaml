path: null
recipe: freight
name: yang26
seed: 50
customers: 100
candidates: 6
hubs_needed: 3
