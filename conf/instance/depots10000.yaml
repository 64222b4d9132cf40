path: null
recipe: depots
name: depots10000
seed: 10000
customers: 10000
candidates: 200
