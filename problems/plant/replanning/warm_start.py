"""The old plan as the solution that a new search starts from."""

import numpy as np

from problems.plant.model import Plant
from problems.plant.replanning.kept_rows import KeptRow


def warm_start(plant: Plant, rows: list[KeptRow]) -> np.ndarray:
    """Return a solution vector with the old order and machines, where still possible. New operations come last."""
    numbered = plant.numbered
    keys, machine = np.full(plant.size, np.inf), np.full(plant.size, -1)
    for row in rows:
        op = numbered.first[row.job] + row.step
        keys[op], machine[op] = row.start, row.machine
    for job in numbered.job_order:
        own = keys[numbered.first[job] : numbered.first[job + 1]]
        own[0] = max([own[0], *(keys[numbered.first[part + 1] - 1] for part in numbered.parts[job])])
        np.maximum.accumulate(own, out=own)
    ranked = np.lexsort((numbered.duration, numbered.machine != machine[numbered.operation], numbered.operation))
    return ranked[numbered.first_mode[:-1]][numbered.in_order(keys)]
