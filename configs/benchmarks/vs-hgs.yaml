# memetic against HGS-CVRP for a minute. docs/benchmarks.md says where the files are.
format: 1
title: memetic against HGS
instances: [$METAROUTE_DATA/x/*.vrp]
seeds: [11]
stop: {seconds: 60}
variants: [memetic, hgs]
