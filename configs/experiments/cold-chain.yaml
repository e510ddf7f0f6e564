# What is lost by planning chilled deliveries without their own costs? Every plan keeps the same
# limits, and is costed again under the whole model.
format: 1
title: Planning with cold-chain costs
instances: [cold-chain]
seeds: 12
stop: {evaluations: 20000}
variants:
  all costs: {extends: memetic}
  no spoilage: {extends: memetic, model: {costs: {spoilage: {price: 0}}}}
  driving only: {extends: memetic, model: {costs: []}}
  sa-ga: {extends: sa-ga, algorithm: {decoder: split}}
compare_under: all costs
