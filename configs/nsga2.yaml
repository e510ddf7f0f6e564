# Plain operators for NSGA-II, with no improvement step. Its genes hold the cuts between trips,
# since a more satisfying plan may reload where a cheaper one would not.
algorithm:
  inherit: false
  name: evolution
  population: 100
  chromosome: routes
  initial: insertion
  decoder: direct
  constraint_handler: static_penalty
  crossover: shift
  crossover_rate: 0.4
  mutation: {name: mix, of: [transposition, inversion, insertion, separator]}
  mutation_rate: 0.9
