format: 1
title: The paper's SA-GA on the paper's case
instances: [zhu2020]
seeds: 30
stop: {seconds: 2}
variants: [sa-ga, ga]
