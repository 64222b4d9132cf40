path: null
recipe: freight
name: yang09
seed: 20
customers: 40
candidates: 10
hubs_needed: 3
