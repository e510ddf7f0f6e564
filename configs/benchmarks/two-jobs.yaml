# Two cores for 1 / 1.6 of the time that one has in soft-windows and large. Run it with --jobs 1.
format: 1
title: One search on two cores
instances:
  - {path: $METAROUTE_DATA/satisfaction/*.yaml, family: satisfaction, stop: {seconds: 4.69}}
  - {path: $METAROUTE_DATA/large/*.vrp, family: large, stop: {seconds: 37.5}}
seeds: [11, 12, 13]
variants:
  two-jobs: {algorithm: {jobs: 2}}
