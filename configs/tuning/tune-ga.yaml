# The paper's operators, with their numbers and selection tuned. tune-sa-ga has the same effort.
format: 1
title: Tuning the paper's GA
extends: ga
instances:
  - generate: {customers: 30, layout: scattered, seed: 101}
  - generate: {customers: 30, layout: clustered, seed: 102}
  - generate: {customers: 30, layout: scattered, seed: 103}
  - generate: {customers: 30, layout: clustered, seed: 104}
test_instances:
  - generate: {customers: 30, layout: scattered, seed: 201}
  - generate: {customers: 30, layout: clustered, seed: 202}
  - generate: {customers: 30, layout: scattered, seed: 203}
  - generate: {customers: 30, layout: clustered, seed: 204}
stop: {evaluations: 4000}
runs: 400
seeds: 10
tune:
  algorithm.population: {low: 4, high: 200, log: true}
  algorithm.selection: [roulette, tournament, rank]
  algorithm.crossover_rate: {low: 0, high: 1}
  algorithm.mutation_rate: {low: 0.05, high: 1}
