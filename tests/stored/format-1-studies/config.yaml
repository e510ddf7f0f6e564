format: 1
stop: {evaluations: 400}
