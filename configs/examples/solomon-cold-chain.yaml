# metaroute solve R101.txt -c solomon-cold-chain
plugins: [../../plugins/cold_chain.py]
fleet: {fixed_cost: 50}
travel: {rounding: exact}
model:
  windows: soft
  penalty: {name: linear, early: 0, late: 1}
  costs: [cold_chain]
