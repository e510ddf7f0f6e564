# How the defaults of `tabu` were set. No figure is reported on these instances.
format: 1
title: Tuning tabu search
extends: tabu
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
  algorithm.improvement.tabu.tenure: {low: 3, high: 40, log: true}
  algorithm.improvement.tabu.diversification: {low: 0.01, high: 3, log: true}
  algorithm.improvement.tabu.sample: {low: 0.05, high: 1, log: true}
  algorithm.improvement.tabu.neighbours: {low: 6, high: 25}
