# Solomon's instances with vehicles counted first, and exact distances as in SINTEF's table.
format: 1
title: Fewest vehicles
instances:
  - {path: $METAROUTE_DATA/solomon/*.txt, family: solomon}
seeds: [11]
stop: {seconds: 20}
model: {vehicles_first: true}
travel: {rounding: exact}
variants: [memetic]
