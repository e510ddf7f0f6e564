# The table needs the columns `least_demand` and `most_demand`, beside the likeliest `demand`.
plugins: [../../plugins/fuzzy_demand.py]
input:
  rewrite: {name: credible_demand, level: 0.8}
