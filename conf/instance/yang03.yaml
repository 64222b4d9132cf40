path: null
recipe: freight
name: yang03
seed: 10
customers: 20
candidates: 10
hubs_needed: 3
