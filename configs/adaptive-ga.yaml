# Srinivas and Patnaik's (1994) adaptive GA: the better an individual, the less it is disturbed.
extends: tuned-ga
algorithm:
  crossover_rate: {name: by_fitness, most: 1}
  mutation_rate: {name: by_fitness, most: 0.5}
