# metaroute solve zhu2020 -c own-operators
extends: alns
plugins: [../../plugins/nearby.py]
algorithm:
  improvement: {ruin_recreate: {ruin: nearby, recreate: shuffled}}
