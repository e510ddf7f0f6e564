# Chilled deliveries to 40 shops. The places and all figures are made up.
# Units: km, hours, tonnes; `value` is money per tonne.
instance: cold-chain.csv
fleet:
  - {name: van, vehicles: 5, capacity: 2.5, multi_trip: true, start: "5:30", loading_time: 15 min,
     fixed_cost: 60, extra: {cooling: 1.0}}
  - {name: lorry, vehicles: 2, capacity: 6, start: "5:30", loading_time: 30 min,
     fixed_cost: 90, cost_factor: 1.3, extra: {cooling: 1.6}}
travel: {speed: 45, detour: 1.3, cost: 0.6}
model:
  penalty: {name: linear, early: 0, late: 40}
  costs:
    - {name: fuel, price: 1.6, per_load: 0.04}
    - {name: carbon, price: 0.09, empty: 0.45, per_load: 0.1, per_time: 2.5}
    - {name: refrigeration, driving: 3, door_open: 9, factor: cooling}
    - {name: spoilage, decay: 0.012, column: value}
  limits:
    - {name: most_stops, stops: 14}
    - {name: longest_on_board, time: 4 h}
