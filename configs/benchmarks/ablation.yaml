# What each part of memetic adds. Each variant takes one away.
format: 1
title: memetic, one part at a time
instances:
  - {path: $METAROUTE_DATA/solomon/RC2*.txt, family: solomon, stop: {seconds: 2.5}}
  - {path: $METAROUTE_DATA/mixed-fleet/*FSMFD.vrp, family: mixed-fleet, stop: {seconds: 10}}
  - {path: "$METAROUTE_DATA/site-dependent/PR0[1-6].vrp", family: site-dependent, stop: {seconds: 10}}
seeds: [31, 32, 33]
variants:
  memetic: {}
  no-population: {algorithm: {population: 1}}
  no-crossover: {algorithm: {crossover: none}}
  no-set-partitioning: {algorithm: {improvement: {set_partitioning: none}}}
  no-local-search: {algorithm: {improvement: {local_search: none}}}
