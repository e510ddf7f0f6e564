# memetic against PyVRP in equal time, one core each. docs/benchmarks.md says where the files are.
format: 1
title: memetic against PyVRP
instances:
  - {path: $METAROUTE_DATA/solomon/*.txt, family: solomon, stop: {seconds: 5}}
  - {path: $METAROUTE_DATA/homberger/*, family: homberger, stop: {seconds: 30}}
  - {path: $METAROUTE_DATA/x/*, family: x, stop: {seconds: 20}}
  - {path: $METAROUTE_DATA/multi-trip/*, family: multi-trip, stop: {seconds: 10}}
  - {path: $METAROUTE_DATA/multi-depot/*, family: multi-depot, stop: {seconds: 30}}
  - {path: $METAROUTE_DATA/mixed-fleet/*, family: mixed-fleet, stop: {seconds: 20}}
seeds: [11]
variants:
  memetic: {}
  pyvrp-short: {extends: pyvrp-short}
  pyvrp-short-history: {algorithm: {name: pyvrp, history_length: 30}}
