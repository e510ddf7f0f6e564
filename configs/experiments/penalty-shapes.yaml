# What does searching under each penalty shape do to cost and satisfaction? The objectives differ,
# so every plan is costed again under linear penalties.
format: 1
title: Penalty shapes
instances:
  - zhu2020
  - generate: {customers: 40, tightness: 0.9, seed: 3}
seeds: 15
stop: {evaluations: 20000}
extends: memetic
variants:
  linear: {}
  exponential: {extends: exponential-penalty}
  quadratic: {model: {penalty: quadratic}}
  step: {model: {penalty: {name: step, fee: 10}}}
  piecewise: {model: {penalty: {name: piecewise, points: [[0.25, 0], [1, 1.5]]}}}
compare_under: linear
