# The instances of vs-pyvrp and large, at a quarter of their budgets.
format: 1
title: A quarter of the budget
instances:
  - {path: "$METAROUTE_DATA/solomon/*[159].txt", family: solomon, stop: {seconds: 1.25}}
  - {path: $METAROUTE_DATA/x/X-n101-k25.vrp, family: x, stop: {seconds: 5}}
  - {path: $METAROUTE_DATA/x/X-n157-k13.vrp, family: x, stop: {seconds: 5}}
  - {path: $METAROUTE_DATA/x/X-n251-k28.vrp, family: x, stop: {seconds: 5}}
  - {path: $METAROUTE_DATA/x/X-n401-k29.vrp, family: x, stop: {seconds: 5}}
  - {path: $METAROUTE_DATA/homberger/C1_10_3.vrp, family: homberger, stop: {seconds: 7.5}}
  - {path: $METAROUTE_DATA/homberger/C2_10_1.vrp, family: homberger, stop: {seconds: 7.5}}
  - {path: $METAROUTE_DATA/homberger/R2_10_3.vrp, family: homberger, stop: {seconds: 7.5}}
  - {path: $METAROUTE_DATA/multi-trip/C203R0.5.vrp, family: multi-trip, stop: {seconds: 2.5}}
  - {path: $METAROUTE_DATA/multi-trip/R205R0.75.vrp, family: multi-trip, stop: {seconds: 2.5}}
  - {path: $METAROUTE_DATA/multi-trip/RC207R0.5.vrp, family: multi-trip, stop: {seconds: 2.5}}
  - {path: $METAROUTE_DATA/multi-trip/R2_2_01R0.5.vrp, family: multi-trip, stop: {seconds: 2.5}}
  - {path: $METAROUTE_DATA/multi-depot/PR11B.vrp, family: multi-depot, stop: {seconds: 7.5}}
  - {path: $METAROUTE_DATA/multi-depot/PR17A.vrp, family: multi-depot, stop: {seconds: 7.5}}
  - {path: $METAROUTE_DATA/mixed-fleet/*.vrp, family: mixed-fleet, stop: {seconds: 5}}
  - {path: $METAROUTE_DATA/large/*.vrp, family: large, stop: {seconds: 15}}
seeds: [11, 12, 13]
variants: [memetic]
