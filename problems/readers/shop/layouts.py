"""The benchmark layouts of one shop: rows of numbers under a line with the numbers of jobs and machines."""

from collections.abc import Callable
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import doubt
from problems.inputs.limits import MAX_OPERATIONS, within
from problems.readers.numbers import Line, counts, numbers
from problems.readers.source import Source
from problems.shop.flow_shop import FlowShop
from problems.shop.model import JobShop, OpenShop, Shop

KINDS: dict[str, type[Shop]] = {"jobshop": JobShop, "openshop": OpenShop}  # A flow shop is read as a job shop first.


class Block:
    """One instance's lines."""

    def __init__(self, source: Source, name: str, header: Line, rows: list[Line]) -> None:
        self.source, self.name, self.header, self.lines = source, name, header, rows
        self.jobs, self.machines = counts(source, header)
        within(self.jobs, MAX_OPERATIONS, "jobs")
        within(self.machines, MAX_OPERATIONS, "machines")
        within(sum(len(row.text.split()) // 2 - 1 for row in rows), MAX_OPERATIONS, "operations")
        self.rows = [numbers(source, row) for row in rows]

    def expect_rows(self, count: int, what: str) -> None:
        if len(self.rows) != count:
            where = [self.header, *self.lines][min(count + 1, len(self.lines))]
            complaint = f"line {self.header.number} promises {count:,} {what}, but the file holds {len(self.rows):,}"
            raise self.source.error(complaint, where.number)

    def matrix(self, width: int) -> np.ndarray:
        for line, row in zip(self.lines, self.rows, strict=True):
            if len(row) != width:
                raise self.source.error(f"expected {width:,} numbers, found {len(row):,}", line.number)
        return np.array(self.rows)

    def refuse(self, wrong: np.ndarray, line_of: np.ndarray, complaint: Callable[[Any], str]) -> None:
        if wrong.any():
            raise self.source.error(complaint(wrong.argmax()), self.lines[line_of[wrong.argmax()]].number)

    def shop(self, kind: str, lengths: Any, machine: np.ndarray, duration: np.ndarray, lines: Any = None) -> Shop:
        """`lines` holds the row of each operation's machine and of its duration, if that is not its job's."""
        machine_line, duration_line = lines or [np.repeat(np.arange(len(lengths)), lengths)] * 2
        beyond = self.machines + (machine.min() > 0)
        wrong = (machine % 1 != 0) | (machine < 0) | (machine >= beyond)
        self.refuse(
            wrong, machine_line, lambda at: f"machine {machine[at]:g} is not one of the {self.machines:,} machines"
        )
        self.refuse(duration < 0, duration_line, lambda at: f"machine {machine[at]:g} has a negative duration")
        labels, index = np.unique(machine, return_inverse=True)
        return KINDS[kind].from_arrays(self.name, lengths, index, duration, machines=[int(label) for label in labels])


def pairs(block: Block, kind: str) -> Shop:
    """The standard layout: a line of machine and duration pairs for each job."""
    routes = []
    for line, row in zip(block.lines[: block.jobs], block.rows, strict=False):
        if len(row) % 2:
            raise block.source.error(f"expected pairs of machine and duration, found {len(row)} numbers", line.number)
        routes.append(row[:-2] if row[-1] == row[-2] == -1 else row)  # Some files close each job like this.
        if not len(routes[-1]):
            raise block.source.error("this job has no operations", line.number)
    block.expect_rows(block.jobs, "jobs")
    return block.shop(kind, [len(route) // 2 for route in routes], *np.concatenate(routes).reshape(-1, 2).T)


def durations(block: Block, kind: str) -> Shop:
    """A matrix of durations, with a row for each job and a column for each machine."""
    times = block.matrix(block.machines)
    block.expect_rows(block.jobs, "jobs")
    return block.shop(kind, [block.machines] * block.jobs, np.indices(times.shape)[1].ravel(), times.ravel())


def transposed(block: Block, kind: str) -> Shop:
    """Guéret and Prins's matrix, with a row for each machine."""
    times = block.matrix(block.jobs).T
    block.expect_rows(block.machines, "machines")
    machine = np.indices(times.shape)[1].ravel()
    return block.shop(kind, [block.machines] * block.jobs, machine, times.ravel(), (machine, machine))


def two_matrices(block: Block, kind: str) -> Shop:
    """Taillard's layout: a matrix of durations, then one of machines."""
    both = block.matrix(block.machines)
    block.expect_rows(2 * block.jobs, "rows of times and machines")
    job = np.repeat(np.arange(block.jobs), block.machines)
    times, machine = both.reshape(2, -1)
    return block.shop(kind, [block.machines] * block.jobs, machine, times, (job + block.jobs, job))


def read_block(block: Block, stacked: bool = False) -> Shop:
    """Read a block in the layout that fits. If it could be either kind of shop, the user has to say which."""
    kind = block.source.shop_kind
    if flow_shop := _flow_matrix(block, stacked):
        return flow_shop
    square = all(len(row) == block.machines for row in block.rows)
    if stacked or (square and len(block.rows) == 2 * block.jobs and _ends_in_machines(block)):
        readings = [(two_matrices, "jobshop"), (two_matrices, "openshop")]
    elif kind == "openshop" and block.rows and all(len(row) == 2 * block.machines for row in block.rows):
        readings = [(pairs, "openshop")]
    else:
        readings = [(pairs, "jobshop"), (durations, "openshop")]
        if block.rows and len(block.rows[0]) == block.machines and block.rows[0][::2].max() > block.machines:
            readings.reverse()  # If neither fits, the likelier one's complaint is the one to make.
    shops, errors = [], []
    for layout, reading in readings:
        try:
            shops += [layout(block, reading)] if kind in (None, reading) else []
        except InputError as error:
            errors.append(error)
    if len(shops) > 1:
        raise block.source.error(
            "this could be a job shop or an open shop. Say which, with --problem jobshop or openshop"
        )
    if not shops:
        is_transposed = len(block.rows) == block.machines and all(len(row) == block.jobs for row in block.rows)
        if is_transposed and block.source.kind is None and block.jobs != block.machines:
            raise block.source.error("this has a row for each machine, as a flow shop may. Say --problem flowshop")
        raise errors[0]
    if isinstance(shops[0], OpenShop) and square and not stacked:
        doubt_open_shop(block.source)
    return shops[0]


def doubt_open_shop(source: Source) -> None:
    if source.kind is None:
        taken = f"{source.path} is read as an open shop"
        doubt(taken, "this matrix of durations is a flow shop", "pass --problem flowshop, and else --problem openshop")


def _flow_matrix(block: Block, under_taillards_header: bool) -> Shop | None:
    """Durations alone, with a row for each job or for each machine. Taillard's own files have the latter."""
    shape = len(block.rows), *{len(row) for row in block.rows}
    by_job, by_machine = shape == (block.jobs, block.machines), shape == (block.machines, block.jobs)
    asked = block.source.kind == "flowshop"
    if by_machine and under_taillards_header and (asked or block.source.kind is None):
        return FlowShop.of(transposed(block, "jobshop"))
    if asked and by_job and by_machine and block.jobs > 1:
        taken = f"{block.source.path} has as many jobs as machines. Each row is taken for a job"
        doubt(taken, "each is a machine", "swap the rows and the columns")
    if asked and by_job:
        return durations(block, "jobshop")
    return transposed(block, "jobshop") if asked and by_machine else None


def _ends_in_machines(block: Block) -> bool:
    return all(row.max() <= block.machines for row in block.rows[block.jobs :])
