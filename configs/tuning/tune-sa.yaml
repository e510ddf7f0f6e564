# How the defaults of `sa` were set. No figure is reported on these instances.
format: 1
title: Tuning simulated annealing
extends: sa
instances:
  - path: $METAROUTE_DATA/solomon-tuning/R[12]03.txt
  - path: $METAROUTE_DATA/solomon-tuning/RC[12]03.txt
  - generate: {customers: 60, layout: scattered, seed: 101}
  - generate: {customers: 60, layout: clustered, seed: 102}
test_instances:
  - path: $METAROUTE_DATA/solomon-tuning/C103.txt
  - generate: {customers: 60, layout: scattered, seed: 201}
stop: {seconds: 1.5}
runs: 180
seeds: 2
tune:
  algorithm.improvement.sa.start_temperature: {low: 0.2, high: 3, log: true}
  algorithm.improvement.sa.end_temperature: {low: 0.01, high: 0.2, log: true}
  algorithm.improvement.sa.neighbours: {low: 8, high: 40}
