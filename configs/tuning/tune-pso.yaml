# How the defaults of `pso` were set. No figure is reported on these instances.
format: 1
title: Tuning the particle swarm
extends: pso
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
  algorithm.particles: {low: 10, high: 100, log: true}
  algorithm.inertia: {low: 0.4, high: 1}
  algorithm.cognitive: {low: 0.5, high: 2.5}
  algorithm.social: {low: 0.5, high: 2.5}
  algorithm.fastest: {low: 0.01, high: 0.5, log: true}
  algorithm.topology: [global, ring]
  algorithm.initial: [random, insertion]
