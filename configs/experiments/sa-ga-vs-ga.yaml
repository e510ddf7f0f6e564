# Does annealing help a GA? Asked twice: of the paper's GA, and of one set by hand as a textbook
# would. `tuned-sa-ga-vs-ga` asks it of settings that a tuner has found.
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
  textbook-ga: {extends: tuned-ga}
  textbook-sa-ga: {extends: tuned-ga, algorithm: {acceptance: annealing}}
comparisons: [[sa-ga, ga], [textbook-sa-ga, textbook-ga], [sa-ga, textbook-ga]]
