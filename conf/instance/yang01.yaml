path: null
recipe: freight
name: yang01
seed: 10
customers: 20
candidates: 3
hubs_needed: 3
