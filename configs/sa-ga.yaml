# The paper's SA-GA: `ga`, with each child annealed against its own parent.
extends: ga
algorithm:
  acceptance: {name: annealing, cooling: geometric}
