format: 1
plugins: []
input: {encoding: null, decimal: null, sheet: null, time_unit: null, duration_unit: null}
columns: {}
fleet:
- {name: null, depot: R2, vehicles: 1, capacity: 5.0, multi_trip: true, start: 8.0, max_shift: null, 
    max_distance: null, fixed_cost: 0.0, cost_factor: 1.0, loading_time: 0.0}
travel: {speed: 60.0, detour: 1.2, cost: 5.0, rounding: exact, unit: km, distances: null, times: 
    null, costs: null}
model:
  objective: loaded_distance
  windows: soft
  penalty: {name: linear, early: 10.0, late: 5.0}
  satisfaction: {name: fuzzy, alpha: 0.6}
  min_satisfaction: 0.7
  constraints: []
  wait: true
  waiting_cost: 0.0
  time_returns: true
algorithm:
  inherit: false
  name: evolution
  population: auto
  offspring: 1
  chromosome: routes
  initial: insertion
  decoder: direct
  constraint_handler: {name: static_penalty, weight: 10.0}
  selection: {name: tournament, size: 2}
  crossover: {name: route_exchange, most_routes: 15}
  crossover_rate: {name: constant, value: 1.0}
  mutation: []
  mutation_rate: {name: constant, value: 0.2}
  improvement:
  - {name: ruin_recreate, start_share: 0.35, steps: 40.0, start_temperature: 1.0, child_temperature: 
      0.4, end_temperature: 0.03, removals: 12.0, longest_string: 15, neighbours: 20}
  - name: local_search
    moves: [relocate, swap, two_opt, tail_swap, trips]
    neighbours: 20
  - {name: set_partitioning, times: 5, most_routes: 1000}
  improvement_rate: {name: constant, value: 1.0}
  replacement: {name: diverse, elite: 3, closest: 3}
  acceptance: null
stop:
  evaluations: 2000
  seconds: null
  generations: null
  stagnation: null
  target: null
  when: []
seed: 0
