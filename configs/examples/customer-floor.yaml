# metaroute solve zhu2020 -c customer-floor
plugins: [../../plugins/customer_floor.py]
model:
  constraints: [{name: customer_floor, floor: 0.8}]
