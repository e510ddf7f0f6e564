# One model, built in and plugged in three ways. docs/benchmarks.md says where the files are.
format: 1
title: A model of your own
instances:
  - {path: $METAROUTE_DATA/solomon/*.txt, family: solomon}
seeds: [11]
stop: {seconds: 5}
extends: memetic
plugins: [../../plugins/plain_distance.py]
variants:
  built in: {}
  cost plugin: {travel: {cost: 0}, model: {costs: [distance]}}
  plan_cost plugin: {travel: {cost: 0}, model: {costs: [all_distance]}}
  objective plugin: {model: {objective: total_cost}}
