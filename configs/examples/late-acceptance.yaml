# metaroute solve zhu2020 -c late-acceptance
extends: ga
plugins: [../../plugins/late_acceptance.py]
algorithm:
  acceptance: {name: late_acceptance, length: 2000}
