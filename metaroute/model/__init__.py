"""The routing model and its reference costing. Imports nothing else of metaroute."""
