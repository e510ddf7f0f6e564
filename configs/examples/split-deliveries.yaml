# metaroute solve zhu2020 -c split-deliveries
plugins: [../../plugins/split_deliveries.py]
input: {rewrite: in_parts}
model: {timetable: one_stop, split_orders: false}
