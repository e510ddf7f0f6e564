# GA and SA-GA with the values that tune-ga and tune-sa-ga find, on instances that neither has seen.
format: 1
title: SA-GA against GA, both tuned
instances:
  - generate: {customers: 30, layout: scattered, seed: 301}
  - generate: {customers: 30, layout: clustered, seed: 302}
  - generate: {customers: 30, layout: scattered, seed: 303}
  - generate: {customers: 30, layout: clustered, seed: 304}
  - generate: {customers: 30, layout: scattered, seed: 305}
  - generate: {customers: 30, layout: clustered, seed: 306}
  - generate: {customers: 30, layout: scattered, seed: 307}
  - generate: {customers: 30, layout: clustered, seed: 308}
seeds: 15
stop: {evaluations: 4000}
variants:
  ga:
    extends: ga
    algorithm: {population: 9, selection: tournament, crossover_rate: 0.1208, mutation_rate: 0.08558}
  sa-ga:
    extends: sa-ga
    algorithm:
      population: 13
      selection: rank
      crossover_rate: 0.05681
      mutation_rate: 0.121
      acceptance: {start_acceptance: 0.05331}
comparisons: [[sa-ga, ga]]
