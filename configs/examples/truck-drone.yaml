# metaroute solve zhu2020 -c truck-drone
plugins: [../../plugins/truck_drone.py]
model:
  timetable: {name: drone, speed_factor: 2}
