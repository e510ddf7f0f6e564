# What Zhu, Wang and Li (2020) print in section 4.1 and Tables 3 to 5; doi:10.18280/jesa.530609,
# CC BY 4.0. `metaroute run paper` sets these beside its own results, and fits nothing to them.
instance: zhu2020
seeds: 30
hub: R2
constrained:
  config: satisfaction-on
  objective: 436.32
  total_distance: 129.60
  loaded_distance: 84.18
  loaded_transport_cost: 420.90
  penalty: 15.5
  total_cost: 663.50
  satisfaction: 0.944
  vehicles: 1
  service_time: 8.63
  trips: [[10, 18, 7, 13], [4, 1, 2], [3, 16, 8, 6], [5, 11, 17, 15], [14, 12, 9]]
  times:
    - 8:04 8:21 8:35 8:57
    - 10:00 10:26 10:53
    - 11:25 12:00 12:22 12:55
    - 13:17 13:40 14:02 14:30
    - 15:00 15:22 15:47
unconstrained:
  config: satisfaction-off
  objective: 427.67
  total_distance: 109.80
  loaded_transport_cost: 387.77
  penalty: 39.9
  total_cost: 588.90
  satisfaction: 0.454
  vehicles: 1
  service_time: 7.78
  trips: [[13, 7, 18], [14, 12, 9, 16], [4, 1, 2], [10, 5, 11, 17], [3, 8, 6, 15]]
  times:
    - 8:04 8:32 8:52
    - 9:10 10:00 12:00 12:14
    - 12:36 13:04 13:28
    - 14:02 14:20 14:42 15:03
    - 15:30 15:49 16:22 16:37
separate:
  total_distance: 144.12
  loaded_distance: 101.6
  loaded_transport_cost: 508
  penalty: 13.90
  total_cost: 734.50
  satisfaction: 0.964
  vehicles: 3
  service_time: 9.04
