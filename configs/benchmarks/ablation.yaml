# What each part of memetic adds, where the budget allows a population. Each variant takes one away.
format: 1
title: memetic, one part at a time
instances:
  - $METAROUTE_DATA/solomon/RC101.txt
  - $METAROUTE_DATA/x/X-n101-k25.vrp
  - $METAROUTE_DATA/x/X-n200-k36.vrp
  - $METAROUTE_DATA/mixed-fleet/X101-FSMFD.vrp
seeds: [11, 12, 13]
stop: {seconds: 6}
variants:
  memetic: {}
  no-population: {algorithm: {population: 1}}
  no-crossover: {algorithm: {crossover: none}}
  no-set-partitioning: {algorithm: {improvement: {set_partitioning: none}}}
  no-local-search: {algorithm: {improvement: {local_search: none}}}
