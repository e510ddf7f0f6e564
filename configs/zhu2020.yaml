# The case of Zhu, Wang and Li (2020), doi:10.18280/jesa.530609, CC BY 4.0.
# zhu2020.csv is their Table 2 with the three retailers.
# As an instance this is that table with these settings; as a config, the settings alone.
instance: zhu2020.csv
fleet: {depot: R2, vehicles: 1, capacity: 5, multi_trip: true, start: "8:00"}
travel: {speed: 60, detour: 1.2, cost: 5, rounding: exact}
model:
  objective: loaded_distance
  windows: soft
  penalty: {name: linear, early: 10, late: 5}
  satisfaction: {name: fuzzy, alpha: 0.6}
  min_satisfaction: 0.7
