path: null
recipe: freight
name: yang05
seed: 15
customers: 30
candidates: 6
hubs_needed: 3
