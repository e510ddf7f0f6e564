# The instances of vs-pyvrp, at a quarter of their budgets.
format: 1
title: A quarter of the budget
instances:
  - {path: $METAROUTE_DATA/solomon/*.txt, family: solomon, stop: {seconds: 1.25}}
  - {path: $METAROUTE_DATA/homberger/*, family: homberger, stop: {seconds: 7.5}}
  - {path: $METAROUTE_DATA/x/*, family: x, stop: {seconds: 5}}
  - {path: $METAROUTE_DATA/multi-trip/*, family: multi-trip, stop: {seconds: 2.5}}
  - {path: $METAROUTE_DATA/multi-depot/*, family: multi-depot, stop: {seconds: 7.5}}
  - {path: $METAROUTE_DATA/mixed-fleet/*, family: mixed-fleet, stop: {seconds: 5}}
seeds: [11]
variants: [memetic]
