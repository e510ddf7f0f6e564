format: 1
instances: [places.csv]
seeds: 1
stop: {evaluations: 300, seconds: 1}
fleet: {capacity: 5}
model: {windows: hard}
variants:
  memetic: {extends: memetic}
  sa-ga: {extends: sa-ga}
  tuned-ga: {extends: tuned-ga}
  exact: {extends: exact}
  pyvrp: {extends: pyvrp}
  ortools: {extends: ortools}
  emissions: {extends: [ga, emissions]}
  rotate: {extends: ga, plugins: [mine.py], algorithm: {mutation: rotate}}
  with_trips: {extends: ga, plugins: [mine.py], model: {objective: with_trips}}
