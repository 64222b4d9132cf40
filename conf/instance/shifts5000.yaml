path: null
recipe: shifts
name: shifts5000
seed: 5000
customers: 5000
candidates: 100
