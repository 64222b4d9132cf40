path: null
recipe: depots
name: depots100000
seed: 100000
customers: 100000
candidates: 500
