path: null
recipe: freight
name: yang10
seed: 25
customers: 50
candidates: 3
hubs_needed: 3
