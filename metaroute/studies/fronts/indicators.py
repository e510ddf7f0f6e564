"""How good each run's front is, against the best that all runs found together."""

from collections.abc import Mapping
from itertools import combinations
from math import inf
from typing import Any

import moocore
import numpy as np

from metaroute.experiments.findings.comparisons import Comparison, compare, corrected
from metaroute.experiments.findings.statistics import Sample
from metaroute.studies.fronts.aims import Losses

Fronts = Mapping[tuple[str, int], list[Losses]]  # by method and seed

HYPERVOLUME, IGD_PLUS = "hypervolume", "igd_plus"

_REFERENCE = 1.1  # beyond the worst of the joint front, so that its ends count too


def indicator_rows(fronts: Fronts, joint: list[Losses]) -> list[dict[str, Any]]:
    """Each aim is scaled so that the joint front spans 0 to 1.

    The hypervolume is a share of the box up to the reference point.
    """
    best = np.array(joint)
    ideal, spans = best.min(axis=0), np.ptp(best, axis=0)
    spans = np.where(spans > 0, spans, np.maximum(np.abs(ideal), 1))
    reference, rows = np.full(len(ideal), _REFERENCE), []
    for (method, seed), front in fronts.items():
        row = {
            "method": method,
            "seed": seed,
            "points": len(front),
            HYPERVOLUME: 0.0,
            IGD_PLUS: None,
        }
        if front:
            scaled = (np.array(front) - ideal) / spans
            row[HYPERVOLUME] = float(moocore.hypervolume(scaled, ref=reference) / reference.prod())
            row[IGD_PLUS] = float(moocore.igd_plus(scaled, ref=(best - ideal) / spans))
        rows.append(row)
    return rows


def sample(rows: list[dict[str, Any]], method: str, indicator: str) -> Sample:
    """By seed. A run without a feasible plan is infinitely far from the front."""
    values = (row[indicator] for row in rows if row["method"] == method)
    return np.array([inf if value is None else value for value in values])


def method_tests(rows: list[dict[str, Any]], instance: str) -> list[Comparison]:
    pairs = combinations(dict.fromkeys(row["method"] for row in rows), 2)
    return corrected(
        [
            compare(instance, name, pair, *(sign * sample(rows, each, name) for each in pair))
            for pair in pairs
            for name, sign in ((HYPERVOLUME, -1), (IGD_PLUS, 1))
        ]
    )
