path: null
recipe: freight
name: yang22
seed: 45
customers: 90
candidates: 3
hubs_needed: 3
