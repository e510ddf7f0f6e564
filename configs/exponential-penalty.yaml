# Penalties that grow exponentially with earliness and lateness, at the rates already set.
model:
  penalty: {name: exponential, growth: 0.5}
