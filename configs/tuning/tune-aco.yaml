# How the defaults of `aco` were set. No figure is reported on these instances.
format: 1
title: Tuning the ant colony
extends: aco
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
  algorithm.beta: {low: 1, high: 5}
  algorithm.greed: {low: 0.5, high: 0.99}
  algorithm.evaporation: {low: 0.02, high: 0.5, log: true}
  algorithm.deposit: {low: 5, high: 1000, log: true}
  algorithm.haste: {low: 0.01, high: 1, log: true}
