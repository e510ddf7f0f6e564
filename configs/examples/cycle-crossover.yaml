# metaroute solve zhu2020 -c cycle-crossover
extends: sa-ga
plugins: [../../plugins/cycle_crossover.py]
algorithm:
  crossover: cycle
