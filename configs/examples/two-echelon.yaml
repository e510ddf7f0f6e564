# The depots are satellites. Extend this, and say where the centre is and what trucks it has:
#   model: {costs: [{name: first_echelon, x: 0, y: 0, capacity: 100, vehicles: 3}]}
plugins: [../../plugins/two_echelon.py]
