"""The standard job shop layout: ``jobs machines``, then a line of machine and duration pairs for each job."""

import numpy as np

from problems.readers.numbers import Line, content_lines, counts, numbers
from problems.readers.source import Source
from problems.shop import JobShop


def read_standard(source: Source) -> JobShop:
    lines = content_lines(source)
    if not lines:
        raise source.error("the file is empty")
    (jobs, machines), rows = counts(source, lines[0]), lines[1:]
    routes = [_route(source, row) for row in rows[:jobs]]
    if len(rows) != jobs:
        where = rows[jobs] if len(rows) > jobs else lines[-1]
        raise source.error(
            f"line {lines[0].number} promises {jobs:,} jobs, but the file holds {len(rows):,}", where.number
        )
    lengths, (machine, duration) = [len(route) for route in routes], np.concatenate(routes).T
    lowest = 0 if machine.min() == 0 else 1
    for wrong, complaint in (
        (
            (machine % 1 != 0) | (machine < 0) | (machine >= machines + lowest),
            f"is not one of the {machines:,} machines",
        ),
        (duration < 0, "has a negative duration"),
    ):
        if wrong.any():
            row = rows[np.searchsorted(np.cumsum(lengths), wrong.argmax(), side="right")]
            raise source.error(f"machine {machine[wrong.argmax()]:g} {complaint}", row.number)
    labels, index = np.unique(machine, return_inverse=True)
    return JobShop.from_arrays(source.path.stem, lengths, index, duration, machines=[int(label) for label in labels])


def _route(source: Source, line: Line) -> np.ndarray:
    values = numbers(source, line)
    if len(values) % 2:
        raise source.error(f"expected pairs of machine and duration, found {len(values)} numbers", line.number)
    pairs = values.reshape(-1, 2)
    if values[-1] == values[-2] == -1:  # Some files close each job like this.
        pairs = pairs[:-1]
    if not len(pairs):
        raise source.error("this job has no operations", line.number)
    return pairs
