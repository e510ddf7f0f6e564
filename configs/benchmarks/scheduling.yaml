# Three problems with known optima that are soft windows on long routes.
# docs/benchmarks.md says how to make the files.
format: 1
title: Tardiness, latency and landing
instances:
  - {path: $METAROUTE_DATA/tardiness/*/case.yaml, family: tardiness, best_known: $METAROUTE_DATA/tardiness/values.csv}
  - {path: $METAROUTE_DATA/latency/*/case.yaml, family: latency, best_known: $METAROUTE_DATA/latency/values.csv}
  - {path: $METAROUTE_DATA/landing/*/case.yaml, family: landing, best_known: $METAROUTE_DATA/landing/values.csv}
seeds: [11, 12]
stop: {seconds: 5}
variants: [memetic]
