"""TSPLIB's distance functions and matrix layouts (Reinelt 1995)."""

import numpy as np

from metaroute.model.instance import Matrix

# Euclidean types need no matrix: they differ only in rounding. None leaves it to the family.
EUCLIDEAN = {"EUC_2D": None, "EXACT_2D": "exact", "FLOOR_2D": "floor", "CEIL_2D": "up"}
COMPUTED = ("EUC_3D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "ATT", "GEO")

# A column-wise triangle lists its values in the order of the opposite row-wise one.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}
LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)
_GEO_PI, _GEO_RADIUS = 3.141592, 6378.388  # as TSPLIB defines them


def value_count(layout: str, size: int) -> int:
    if layout == "FULL_MATRIX":
        return size * size
    return size * (size + (1 if "DIAG" in layout else -1)) // 2


def unfold(layout: str, size: int, values: Matrix) -> Matrix:
    if layout == "FULL_MATRIX":
        matrix = values.reshape(size, size)
    else:
        indices, diagonal = _TRIANGLES[layout]
        rows, columns = indices(size, diagonal)
        matrix = np.zeros((size, size))
        matrix[rows, columns] = matrix[columns, rows] = values
    np.fill_diagonal(matrix, 0.0)
    return matrix


def computed(weight_type: str, points: Matrix) -> Matrix:
    """Unrounded, but for ATT and GEO, whose rounding is part of their definition."""
    if weight_type == "GEO":
        return _geographic(points)
    matrix = np.zeros((len(points), len(points)))
    for axis in points.T:
        gaps = np.abs(axis[:, None] - axis)
        if weight_type.startswith("MAX"):
            np.maximum(matrix, gaps, out=matrix)
        else:
            matrix += gaps if weight_type.startswith("MAN") else gaps**2
    if weight_type == "ATT":
        return np.ceil(np.sqrt(matrix / 10))
    return np.sqrt(matrix) if weight_type == "EUC_3D" else matrix


def _geographic(points: Matrix) -> Matrix:
    degrees = np.trunc(points)  # a coordinate is written DDD.MM
    latitude, longitude = (_GEO_PI * (degrees + 5 * (points - degrees) / 3) / 180).T
    q1 = np.cos(longitude[:, None] - longitude)
    q2, q3 = np.cos(latitude[:, None] - latitude), np.cos(latitude[:, None] + latitude)
    angle = np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1))
    matrix = np.floor(_GEO_RADIUS * angle + 1)
    np.fill_diagonal(matrix, 0.0)
    return matrix
