# One search on two cores, against one core for 1.6 times as long. Run it with --jobs 1.
format: 1
title: One search on two cores
instances:
  - {path: $METAROUTE_DATA/x/X-n3*.vrp, name: medium on one core, stop: {seconds: 16}}
  - {path: $METAROUTE_DATA/x/X-n3*.vrp, name: medium on two cores, algorithm: {jobs: 2}}
  - {path: $METAROUTE_DATA/large/Leuven1.vrp, name: large on one core, stop: {seconds: 16}}
  - {path: $METAROUTE_DATA/large/Leuven1.vrp, name: large on two cores, algorithm: {jobs: 2}}
seeds: [11, 12, 13, 14]
stop: {seconds: 10}
variants: [memetic]
