# How the defaults of `vns` were set. No figure is reported on these instances.
format: 1
title: Tuning variable neighbourhood search
extends: vns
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
  algorithm.improvement.vns.strongest: {low: 2, high: 20, log: true}
  algorithm.improvement.vns.temperature: {low: 0.05, high: 3, log: true}
  algorithm.improvement.vns.neighbours: {low: 6, high: 25}
