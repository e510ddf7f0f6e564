# The wider model against PyVRP in equal time. docs/benchmarks.md says where the files are.
format: 1
title: The wider model against PyVRP
instances:
  - {path: $METAROUTE_DATA/prizes/*.vrp, family: prizes, stop: {seconds: 30}}
  - {path: $METAROUTE_DATA/site-dependent/*.vrp, family: site-dependent, stop: {seconds: 20}}
  - {path: $METAROUTE_DATA/backhauls/*.vrp, family: backhauls, stop: {seconds: 20}}
seeds: [11]
variants:
  memetic: {}
  pyvrp-short: {extends: pyvrp-short}
  pyvrp-short-history: {algorithm: {name: pyvrp, history_length: 30}}
