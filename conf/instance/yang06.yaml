path: null
recipe: freight
name: yang06
seed: 15
customers: 30
candidates: 10
hubs_needed: 3
