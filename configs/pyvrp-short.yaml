# PyVRP set for runs of seconds: its penalties settle twenty times sooner.
extends: pyvrp
algorithm: {name: pyvrp, solutions_between_updates: 25}
