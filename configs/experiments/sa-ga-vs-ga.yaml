# Does annealing help a GA? Asked twice: of the paper's operators, and of a well-set GA.
format: 1
title: SA-GA against GA
instances:
  - zhu2020
  - generate: {customers: 30, layout: clustered, seed: 1}
  - generate: {customers: 40, layout: scattered, seed: 2}
seeds: 15
stop: {evaluations: 30000}
variants:
  ga: {extends: ga}
  sa-ga: {extends: sa-ga}
  tuned-ga: {extends: tuned-ga}
  tuned-sa-ga: {extends: tuned-ga, algorithm: {acceptance: annealing}}
comparisons: [[sa-ga, ga], [tuned-sa-ga, tuned-ga], [sa-ga, tuned-ga]]
