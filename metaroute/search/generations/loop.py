"""The one generation loop. `ga`, `sa-ga` and `memetic` differ only in their toolbox entries.

The steps are numbered as in Zhu, Wang and Li (2020).
"""

from metaroute.search.generations.breeding import (
    Brood,
    Population,
    crossed,
    improved,
    mutated,
    note_idleness,
)
from metaroute.search.generations.entries import Toolbox
from metaroute.search.generations.islands import joined, offspring_counts, split


def evolve(toolbox: Toolbox) -> None:
    run = toolbox.run
    islands = split(first_generation(toolbox), toolbox.islands)  # 1 to 4
    run.record(joined(islands))
    while not run.finished:
        broods = []
        for island, count in zip(islands, offspring_counts(toolbox, islands), strict=True):
            parents = toolbox.select(island, count + count % 2)  # 5
            broods.append(toolbox.breed(parents, count))  # 6
        toolbox.adapt(joined(broods), joined(islands))
        islands = list(map(toolbox.replace, islands, broods))  # 7; if annealed, 8 to 11 too
        if len(islands) > 1 and run.generation % toolbox.migration_interval == 0:
            toolbox.migrate(islands)
        run.record(joined(islands))


def first_generation(toolbox: Toolbox) -> Population:
    population = list(map(toolbox.run.genome.adopted, toolbox.population()))
    population = toolbox.evaluate_all(improved(toolbox, population))
    toolbox.adapt(population, [])
    return population


def breed(toolbox: Toolbox, parents: Population, count: int | None = None) -> Population:
    """Evaluated children, by default one of each parent; fewer if the budget runs out."""
    evaluations = toolbox.run.evaluations
    offspring = crossed(toolbox, parents)[:count]
    offspring = mutated(toolbox, offspring, parents)
    offspring = improved(toolbox, offspring)
    offspring = toolbox.evaluate_all(offspring)
    note_idleness(toolbox.run, evaluations)
    return Brood(offspring, parents)
