# The classic algorithms and their hybrids against SA-GA, in equal time.
format: 1
title: The classics against SA-GA
instances:
  - zhu2020
  - generate: {customers: 50, layout: clustered, seed: 11}
  - generate: {customers: 100, layout: scattered, seed: 12}
seeds: 15
stop: {seconds: 1}
variants:
  [sa-ga, sa-ga-as-classic, memetic, sa, tabu, vns, aco, pso, savings, milp, ga-pso, aco-pso, aco-ga, tabu-ga]
