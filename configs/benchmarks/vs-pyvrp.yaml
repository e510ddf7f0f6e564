# memetic against PyVRP in equal time, one core each. docs/benchmarks.md says where the files are.
format: 1
title: memetic against PyVRP
instances:
  - {path: "$METAROUTE_DATA/solomon/*[159].txt", family: solomon, stop: {seconds: 5}}
  - {path: $METAROUTE_DATA/x/X-n101-k25.vrp, family: x, stop: {seconds: 20}}
  - {path: $METAROUTE_DATA/x/X-n157-k13.vrp, family: x, stop: {seconds: 20}}
  - {path: $METAROUTE_DATA/x/X-n251-k28.vrp, family: x, stop: {seconds: 20}}
  - {path: $METAROUTE_DATA/x/X-n401-k29.vrp, family: x, stop: {seconds: 20}}
  - {path: $METAROUTE_DATA/homberger/C1_10_3.vrp, family: homberger, stop: {seconds: 30}}
  - {path: $METAROUTE_DATA/homberger/C2_10_1.vrp, family: homberger, stop: {seconds: 30}}
  - {path: $METAROUTE_DATA/homberger/R2_10_3.vrp, family: homberger, stop: {seconds: 30}}
  - {path: $METAROUTE_DATA/multi-trip/C203R0.5.vrp, family: multi-trip, stop: {seconds: 10}}
  - {path: $METAROUTE_DATA/multi-trip/R205R0.75.vrp, family: multi-trip, stop: {seconds: 10}}
  - {path: $METAROUTE_DATA/multi-trip/RC207R0.5.vrp, family: multi-trip, stop: {seconds: 10}}
  - {path: $METAROUTE_DATA/multi-trip/R2_2_01R0.5.vrp, family: multi-trip, stop: {seconds: 10}}
  - {path: $METAROUTE_DATA/multi-depot/PR11B.vrp, family: multi-depot, stop: {seconds: 30}}
  - {path: $METAROUTE_DATA/multi-depot/PR17A.vrp, family: multi-depot, stop: {seconds: 30}}
  - {path: $METAROUTE_DATA/mixed-fleet/*.vrp, family: mixed-fleet, stop: {seconds: 20}}
seeds: [11, 12, 13]
variants:
  memetic: {}
  pyvrp-short: {extends: pyvrp-short}
  pyvrp-short-history: {algorithm: {name: pyvrp, history_length: 30}}
