# memetic against HGS-CVRP for a minute, on the X instances that it was not tuned on.
format: 1
title: memetic against HGS
instances:
  - $METAROUTE_DATA/x/X-n101-k25.vrp
  - $METAROUTE_DATA/x/X-n157-k13.vrp
  - $METAROUTE_DATA/x/X-n251-k28.vrp
  - $METAROUTE_DATA/x/X-n401-k29.vrp
seeds: [11, 12, 13]
stop: {seconds: 60}
variants: [memetic, hgs]
