# Seven models that are written as plugins. docs/benchmarks.md says how to make the files.
format: 1
title: Models as plugins
instances:
  - {path: $METAROUTE_DATA/one-of/*/case.yaml, family: one-of, stop: {seconds: 10},
     best_known: $METAROUTE_DATA/one-of/values.csv}
  - {path: $METAROUTE_DATA/truck-drone/*/case.yaml, family: truck-drone, stop: {seconds: 5},
     best_known: $METAROUTE_DATA/truck-drone/values.csv}
  - {path: $METAROUTE_DATA/longest-route/*/case.yaml, family: longest-route, stop: {seconds: 20},
     best_known: $METAROUTE_DATA/longest-route/values.csv}
  - {path: $METAROUTE_DATA/two-echelon/*/case.yaml, family: two-echelon, stop: {seconds: 30},
     best_known: $METAROUTE_DATA/two-echelon/values.csv}
  - {path: $METAROUTE_DATA/split/*/case.yaml, family: split, stop: {seconds: 20},
     best_known: $METAROUTE_DATA/split/values.csv}
  - {path: $METAROUTE_DATA/periodic/*/case.yaml, family: periodic, stop: {seconds: 30},
     best_known: $METAROUTE_DATA/periodic/values.csv}
  - {path: $METAROUTE_DATA/home-care/*/case.yaml, family: home-care, stop: {seconds: 30},
     best_known: $METAROUTE_DATA/home-care/values.csv}
seeds: [21]
variants: [memetic]
