# HGS-CVRP as a baseline, for capacities alone; needs the `peers` extra.
algorithm: hgs
