# metaroute solve cold-chain -c lockers
plugins: [../../plugins/lockers.py]
input:
  rewrite: {name: or_at_a_locker, lockers: [[-20, 10, 4], [15, 15, 4], [5, -20, 4]], walk: 12}
model: {groups: true, limits: [locker_boxes]}
