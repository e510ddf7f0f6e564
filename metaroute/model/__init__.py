"""The instance, the plan, and the reference: the plain Python that defines what a plan costs.

It imports nothing else of ours.
"""
