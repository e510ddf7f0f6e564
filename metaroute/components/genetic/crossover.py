"""Crossovers on orders and keys. Each turns its two parents into the children, in place."""

import itertools
from array import array
from random import Random

from metaroute.components.genetic.mutation import Genes, two_positions
from metaroute.extension.component import component
from metaroute.extension.fields import Share


@component("crossover")
def shift(first: Genes, second: Genes, rng: Random) -> None:
    """The paper's single-parent crossover: each parent moves a stretch of its own genes."""
    for genes in (first, second):
        start, last = two_positions(len(genes), rng)
        cut = start + 1 + rng.getrandbits(30) % (last - start or 1)
        genes[start : last + 1] = genes[cut : last + 1] + genes[start:cut]


@component("crossover", encodings=("permutation",))
def ox(first: Genes, second: Genes, rng: Random) -> None:
    """Order crossover: keeps a stretch, and takes the rest in the other parent's order."""
    start, last = two_positions(len(first), rng)
    end = last + 1

    def child(own: Genes, other: Genes) -> Genes:
        kept = set(own[start:end])
        rest = array(own.typecode, [gene for gene in other[end:] + other[:end] if gene not in kept])
        after = len(own) - end
        return rest[after:] + own[start:end] + rest[:after]

    first[:], second[:] = child(first, second), child(second, first)


@component("crossover", encodings=("permutation",))
def pmx(first: Genes, second: Genes, rng: Random) -> None:
    """Partially mapped crossover: takes a stretch from the other parent, and repairs by swaps."""
    start, last = two_positions(len(first), rng)
    for genes, stretch in ((first, second[start : last + 1]), (second, first[start : last + 1])):
        positions = {gene: position for position, gene in enumerate(genes)}
        for position, gene in enumerate(stretch, start):
            displaced = genes[position]
            genes[position], genes[positions[gene]] = gene, displaced
            positions[displaced], positions[gene] = positions[gene], position


@component("crossover", encodings=("permutation",))
def edge_recombination(first: Genes, second: Genes, rng: Random) -> None:
    """Builds each child from the parents' adjacencies, going first where fewest are left."""

    def child(gene: int) -> Genes:
        edges: dict[int, list[int]] = {each: [] for each in first}
        for parent in (first, second):
            for one, other in itertools.pairwise(parent):
                if other not in edges[one]:
                    edges[one].append(other)
                    edges[other].append(one)
        genes = array(first.typecode, [gene])
        while len(edges) > 1:
            adjacent = edges.pop(gene)
            for other in adjacent:
                edges[other].remove(gene)
            gene = (
                min(adjacent, key=lambda each: (len(edges[each]), rng.random()))
                if adjacent
                else rng.choice(list(edges))
            )
            genes.append(gene)
        return genes

    first[:], second[:] = child(first[0]), child(second[0])


@component("crossover", encodings=("keys",))
def uniform(first: Genes, second: Genes, rng: Random, *, share: Share = 0.5) -> None:
    """Swaps each random key between the parents with probability `share`."""
    for position in range(len(first)):
        if rng.random() < share:
            first[position], second[position] = second[position], first[position]
