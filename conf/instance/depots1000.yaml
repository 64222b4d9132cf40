path: null
recipe: depots
name: depots1000
seed: 1000
customers: 1000
candidates: 50
