path: null
recipe: freight
name: yang07
seed: 20
customers: 40
candidates: 3
hubs_needed: 3
