# Satisfaction is reported, but does not constrain the plan.
model:
  min_satisfaction: 0
