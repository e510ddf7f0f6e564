# The paper's constraint: mean satisfaction of at least 0.7.
model:
  min_satisfaction: 0.7
