# The table needs the column `patterns`, and the fleet a vehicle type for each day:
#   fleet: [{name: Monday, skills: [mon]}, {name: Tuesday, skills: [tue]}]
plugins: [../../plugins/periodic.py]
input: {rewrite: by_patterns}
model: {groups: true}
