# What each part of memetic adds. Every variant takes one away, but for the last, which adds the
# paper's annealed replacement.
format: 1
title: memetic, one part at a time
instances:
  - {path: $METAROUTE_DATA/solomon/R111.txt, family: solomon}
  - {path: $METAROUTE_DATA/solomon/R211.txt, family: solomon}
  - {path: $METAROUTE_DATA/solomon/RC103.txt, family: solomon}
  - {path: $METAROUTE_DATA/solomon/RC207.txt, family: solomon}
  - {path: $METAROUTE_DATA/x/X-n200-k36.vrp, family: x}
  - {path: $METAROUTE_DATA/x/X-n251-k28.vrp, family: x}
  - {path: $METAROUTE_DATA/mixed-fleet/X101-FSMFD.vrp, family: mixed-fleet}
  - {path: $METAROUTE_DATA/mixed-fleet/X115-HVRP.vrp, family: mixed-fleet}
  - {path: $METAROUTE_DATA/x/X-n1001-k43.vrp, family: "1,000 customers"}
  - {path: $METAROUTE_DATA/homberger/R2_10_3.vrp, family: "1,000 customers"}
seeds: [11, 12, 13]
stop: {seconds: 5}
variants:
  memetic: {}
  no-population: {algorithm: {population: 1}}
  no-crossover: {algorithm: {crossover: none}}
  no-annealing:
    algorithm: {improvement: {ruin_recreate: {start_temperature: 0, child_temperature: 0}}}
  no-set-partitioning: {algorithm: {improvement: {set_partitioning: none}}}
  no-local-search: {algorithm: {improvement: {local_search: none}}}
  annealed-replacement: {algorithm: {acceptance: annealing}}
