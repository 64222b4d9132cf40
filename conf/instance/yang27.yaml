path: null
recipe: freight
name: yang27
seed: 50
customers: 100
candidates: 10
hubs_needed: 3
