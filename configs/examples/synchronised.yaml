# The table needs the column `link`, and may have `min_gap` and `max_gap`.
plugins: [../../plugins/synchronised.py]
input: {rewrite: linked}
model: {timetable: synchronised}
