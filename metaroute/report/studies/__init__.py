"""The figures of collaborations and fronts."""
