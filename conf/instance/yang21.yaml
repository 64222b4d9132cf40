path: null
recipe: freight
name: yang21
seed: 40
customers: 80
candidates: 10
hubs_needed: 3
