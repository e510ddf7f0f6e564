# What does each part of the paper's SA-GA add? Every variant changes one thing.
format: 1
title: SA-GA, one operator at a time
instances:
  - zhu2020
  - generate: {customers: 40, seed: 2}
seeds: 20
stop: {evaluations: 40000}
variants:
  sa-ga: {extends: sa-ga}
  no-annealing: {extends: ga}
  no-crossover: {extends: sa-ga, algorithm: {crossover: none}}
  no-transposition: {extends: sa-ga, algorithm: {mutation: inversion}}
  no-inversion: {extends: sa-ga, algorithm: {mutation: transposition}}
  constant-rates: {extends: sa-ga, algorithm: {crossover_rate: 0.4, mutation_rate: 0.4}}
  tournament: {extends: sa-ga, algorithm: {selection: tournament}}
  order-crossover: {extends: sa-ga, algorithm: {crossover: ox}}
  split-decoder: {extends: sa-ga, algorithm: {decoder: split}}
