# metaroute solve zhu2020 -c simulated-annealing
plugins: [../../plugins/simulated_annealing.py]
algorithm: simulated_annealing
stop: {evaluations: 50000}
