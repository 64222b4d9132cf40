path: null
recipe: freight
name: yang02
seed: 10
customers: 20
candidates: 6
hubs_needed: 3
