# metaroute solve cold-chain -c driver-rests
plugins: [../../plugins/driver_rests.py]
model:
  timetable: {name: driver_rests, most: 2, rest: 0.25}
