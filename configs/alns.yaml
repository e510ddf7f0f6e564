# Adaptive large neighbourhood search (Ropke and Pisinger 2006): one plan, and nothing but removal
# and insertion operators, chosen by their success.
extends: memetic
algorithm:
  population: 1
  crossover: none
  improvement:
    - name: ruin_recreate
      ruin: [strings, random, related, worst, route]
      recreate: [greedy, regret]
      choice: adaptive
      quick_moves: 0
