# PyVRP set for runs of seconds: its penalties settle twenty times sooner.
extends: pyvrp
algorithm: {solutions_between_updates: 25}
