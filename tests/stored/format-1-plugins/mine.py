from metaroute import component


@component("mutation")
def rotate(genes, rng, *, most: int = 3):
    by = rng.randint(1, most)
    return genes[by:] + genes[:by]


@component("objective")
def with_trips(costing, *, price: float = 2.0):
    return costing.total_cost + price * len(costing.trips)
