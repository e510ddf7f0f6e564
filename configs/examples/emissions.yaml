# metaroute solve zhu2020 -c emissions
plugins: [../../plugins/emissions.py]
model:
  objective: {name: emissions, per_load: 0.3}
