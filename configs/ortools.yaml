# OR-Tools as a baseline; needs the `peers` extra and a budget in seconds.
algorithm: ortools
