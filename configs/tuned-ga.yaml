# A GA set as a textbook would: tournament, order crossover, elitism, steady mutation.
extends: ga
algorithm:
  selection: {name: tournament, size: 3}
  crossover: ox
  crossover_rate: 0.8
  mutation: mix
  mutation_rate: 0.5
  replacement: {name: generational, elite: 2}
