format: 1
instances: [zhu2020]
seeds: 1
stop: {evaluations: 200}
variants:
  linear: {extends: ga}
  quadratic: {extends: ga, model: {penalty: quadratic}}
