# metaroute solve zhu2020 -c freshness
plugins: [../../plugins/freshness.py]
model:
  satisfaction: {name: freshness, half_life: 4}
  min_satisfaction: 0.85
