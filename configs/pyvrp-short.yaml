# PyVRP set for runs of seconds: its penalties settle twenty times sooner, and it looks back
# a tenth as far when it accepts a worse plan.
extends: pyvrp
algorithm: {name: pyvrp, solutions_between_updates: 25, history_length: 30}
