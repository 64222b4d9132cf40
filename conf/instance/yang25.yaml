path: null
recipe: freight
name: yang25
seed: 50
customers: 100
candidates: 3
hubs_needed: 3
