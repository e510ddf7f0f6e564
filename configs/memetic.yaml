# The default, and the strongest: few plans, route exchange, and annealed improvement of each child.
algorithm:
  inherit: false
  name: evolution
  population: auto
  offspring: 1
  chromosome: routes
  initial: insertion
  decoder: direct
  constraint_handler: static_penalty
  selection: {name: tournament, size: 2}
  crossover: route_exchange
  crossover_rate: 1
  mutation: none
  improvement: [ruin_recreate, local_search, set_partitioning]
  replacement: diverse
  acceptance: none
