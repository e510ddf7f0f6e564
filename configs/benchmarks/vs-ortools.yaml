# memetic against OR-Tools on Solomon's instances with soft lateness; depot hours stay hard.
format: 1
title: memetic against OR-Tools, with soft lateness
instances: [$METAROUTE_DATA/solomon/*.txt]
seeds: [11]
stop: {seconds: 5}
model:
  windows: soft
  penalty: {name: linear, early: 0, late: 1}
variants:
  memetic: {extends: memetic}
  ortools: {extends: ortools}
  ortools-default-start: {algorithm: {name: ortools, start: automatic}}
