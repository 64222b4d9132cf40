path: null
recipe: freight
name: yang16
seed: 35
customers: 70
candidates: 3
hubs_needed: 3
