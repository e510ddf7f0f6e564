# PyVRP as a baseline; needs the `peers` extra.
algorithm: pyvrp
