# The paper's model at 100 to 400 customers, for three lengths of time.
format: 1
title: Soft windows, reloads and a floor
instances:
  - {path: $METAROUTE_DATA/satisfaction/*.yaml, name: 5 s, family: 5 s, stop: {seconds: 5}}
  - {path: $METAROUTE_DATA/satisfaction/*.yaml, name: 7.5 s, family: 7.5 s, stop: {seconds: 7.5}}
  - {path: $METAROUTE_DATA/satisfaction/*.yaml, name: 30 s, family: 30 s, stop: {seconds: 30}}
seeds: [11, 12, 13]
variants: [memetic]
