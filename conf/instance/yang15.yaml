path: null
recipe: freight
name: yang15
seed: 30
customers: 60
candidates: 10
hubs_needed: 3
