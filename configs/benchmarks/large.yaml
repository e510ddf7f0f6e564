format: 1
title: Ten thousand customers in a minute
instances: [$METAROUTE_DATA/large/*]
seeds: [11, 12]
stop: {seconds: 60}
variants: [memetic]
