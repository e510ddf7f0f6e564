# Speeds by hour and road, against proven optima. docs/benchmarks.md says how to make the files.
format: 1
title: Time-dependent speeds
instances:
  - {path: $METAROUTE_DATA/time-dependent/*/case.yaml, family: time-dependent}
seeds: [11]
stop: {seconds: 10}
variants: [memetic]
