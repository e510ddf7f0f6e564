# docs/benchmarks.md says where the files are.
format: 1
title: Shipments
instances:
  - {path: $METAROUTE_DATA/shipments/*/case.yaml, family: shipments, best_known: $METAROUTE_DATA/shipments/values.csv}
seeds: [1]
stop: {seconds: 20}
variants:
  memetic: {}
  pyvrp-short: {extends: pyvrp-short}
  pyvrp-minimise-fleet: {extends: pyvrp-short, algorithm: {name: pyvrp, fleet_share: 0.5}}
  vroom: {extends: vroom}
