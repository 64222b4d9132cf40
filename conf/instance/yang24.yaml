path: null
recipe: freight
name: yang24
seed: 45
customers: 90
candidates: 10
hubs_needed: 3
