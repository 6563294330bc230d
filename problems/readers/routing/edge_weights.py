"""The explicit distances of a VRPLIB file."""

import numpy as np

from problems.readers.source import Source

# Whether the numbers fill the upper triangle row by row, or else the lower, and whether that has its diagonal.
TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}


def distance_matrix(source: Source, weights: np.ndarray, layout: str, size: int) -> np.ndarray:
    if layout not in ("FULL_MATRIX", *TRIANGLES):
        raise source.error(f"EDGE_WEIGHT_FORMAT must be FULL_MATRIX or one of {', '.join(TRIANGLES)}")
    is_upper, has_diagonal = TRIANGLES.get(layout, (None, None))
    expected = size**2 if is_upper is None else size * (size + (1 if has_diagonal else -1)) // 2
    if len(weights) != expected:
        raise source.error(f"a {layout} of {size:,} places has {expected:,} distances, not {len(weights):,}")
    if is_upper is None:
        return weights.reshape(size, size)
    lower = np.tri(size, k=0 if has_diagonal else -1, dtype=np.bool_)
    matrix = np.zeros((size, size))
    matrix[lower.T if is_upper else lower] = weights
    return matrix + matrix.T
