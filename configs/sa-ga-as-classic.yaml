# SA-GA with the start and the tuning that the classics have. tune-sa-ga-as-classic found the values.
extends: sa-ga
algorithm:
  initial: insertion
  decoder: split
  population: 25
  selection: tournament
  crossover_rate: 0.3262
  mutation_rate: 0.06395
  acceptance: {start_acceptance: 0.679}
