path: null
recipe: freight
name: yang19
seed: 40
customers: 80
candidates: 3
hubs_needed: 3
