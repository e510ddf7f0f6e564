"""Mutations. Each changes its genes in place."""

from array import array
from random import Random
from typing import Annotated

from pydantic import Field

from metaroute.extension.component import component
from metaroute.extension.fields import Share
from metaroute.kernels.costing.route import FIRST_MARK, RELOAD
from metaroute.model.problem import Problem
from metaroute.search.run import Run

Genes = array  # of any type code


def two_positions(size: int, rng: Random) -> tuple[int, int]:
    """Distinct and in order, where there are two."""
    draw = rng.getrandbits(60)
    first = draw % size
    second = (first + 1 + (draw >> 30) % (size - 1 or 1)) % size
    return (first, second) if first < second else (second, first)


@component("mutation")
def transposition(
    genes: Genes, rng: Random, *, swaps: Annotated[int, Field(ge=1, le=1000)] = 2
) -> None:
    """The paper's multi-point transposition: swaps from 1 to `swaps` pairs of genes."""
    for _ in range(1 + rng.getrandbits(30) % swaps):
        first, second = two_positions(len(genes), rng)
        genes[first], genes[second] = genes[second], genes[first]


@component("mutation")
def inversion(genes: Genes, rng: Random) -> None:
    """Reverses a stretch of genes."""
    first, last = two_positions(len(genes), rng)
    stretch = genes[first : last + 1]
    stretch.reverse()
    genes[first : last + 1] = stretch


@component("mutation")
def insertion(genes: Genes, rng: Random) -> None:
    """Moves one gene elsewhere."""
    first, last = two_positions(len(genes), rng)
    source, target = (first, last) if rng.random() < 0.5 else (last, first)
    genes.insert(target, genes.pop(source))


@component("mutation", encodings=("keys",))
def random_reset(genes: Genes, rng: Random, *, share: Share = 0.0) -> None:
    """Draws new random keys for a share of the customers, at least one."""
    for _ in range(max(1, round(share * len(genes)))):
        genes[rng.randrange(len(genes))] = rng.random()


@component("mutation", encodings=("routes",))
def separator(genes: Genes, rng: Random, run: Run) -> None:
    """Ends a trip or a route at a random place, or joins two.

    If customers may be left out, it as often adds or drops one of those. Likewise, it gives a group
    another way.
    """
    if run.problem.groups and rng.random() < 0.5:
        _change_way(genes, rng, run.problem)
        return
    if run.problem.optional and rng.random() < 0.5:
        customer = rng.choice(sorted(run.problem.optional))
        if customer in genes:
            genes.remove(customer)
        else:
            genes.insert(rng.randint(1, len(genes)), customer)
        return
    separators = [at for at, gene in enumerate(genes) if gene < len(run.problem.depots)]
    vehicles = [at for at in separators if genes[at] <= FIRST_MARK]
    if len(separators) > 1 and rng.random() < 0.5:
        del genes[rng.choice([at for at in separators if [at] != vehicles])]
    else:
        add_separator(genes, rng, run.problem)


def _change_way(genes: Genes, rng: Random, problem: Problem) -> None:
    group = rng.choice(problem.groups)
    places = [at for at, gene in enumerate(genes) if gene in group.rows]
    for at in reversed(places):
        del genes[at]
    for row in rng.choice([*group.ways, ()] if problem.may_leave_out(group) else group.ways):
        genes.insert(places.pop(0) if places else rng.randint(1, len(genes)), row)


def add_separator(genes: Genes, rng: Random, problem: Problem) -> None:
    vehicle_type = rng.randrange(len(problem.fleet))
    used = sum(gene <= FIRST_MARK for gene in genes)
    vehicle = problem.fleet[vehicle_type]
    reloads = vehicle.multi_trip and (used >= vehicle.count or rng.random() < 0.5)
    reload = rng.choice(vehicle.reloads_at) if vehicle.reloads_at else RELOAD
    genes.insert(rng.randrange(len(genes)), reload if reloads else FIRST_MARK - vehicle_type)
