# The genetic algorithm of Zhu, Wang and Li (2020), without its annealing.
algorithm:
  inherit: false
  name: evolution
  population: 100
  chromosome: permutation
  initial: random
  decoder: greedy
  constraint_handler: adaptive_penalty
  selection: roulette
  crossover: shift
  crossover_rate: three_stage
  mutation: [transposition, inversion]
  mutation_rate: three_stage
  replacement: {name: generational, elite: 1}
  acceptance: none
