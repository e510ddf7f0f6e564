# SA-GA with the start, the instances and the budget of tune-sa, for the tables of classics.
format: 1
title: Tuning SA-GA as the classics were
extends: sa-ga
algorithm: {initial: insertion}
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
  algorithm.decoder: [greedy, split]
  algorithm.population: {low: 4, high: 200, log: true}
  algorithm.selection: [roulette, tournament, rank]
  algorithm.crossover_rate: {low: 0, high: 1}
  algorithm.mutation_rate: {low: 0.05, high: 1}
  algorithm.acceptance.start_acceptance: {low: 0.001, high: 0.8, log: true}
