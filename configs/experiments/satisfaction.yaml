# What does a floor on mean satisfaction cost, and what does it buy? All plans are costed without
# the floor; one that misses its own floor ranks last.
format: 1
title: The satisfaction constraint
instances:
  - zhu2020
  - generate: {customers: 30, layout: clustered, tightness: 0.7, seed: 4}
seeds: 15
stop: {evaluations: 20000}
extends: memetic
variants:
  no-floor: {extends: satisfaction-off}
  floor-0.7: {extends: satisfaction-on}
  floor-0.95: {model: {min_satisfaction: 0.95}}
compare_under: no-floor
comparisons: [[floor-0.7, no-floor], [floor-0.95, no-floor]]
