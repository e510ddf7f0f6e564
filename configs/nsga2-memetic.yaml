# What `frontier --method nsga2` starts from: `nsga2` with memetic's improvement of every child.
extends: nsga2
algorithm:
  population: 12
  crossover: route_exchange
  crossover_rate: 0.3
  mutation_rate: 0.1
  improvement: [ruin_recreate]
