"""The sheet of operations: each job's or product's steps, with their times."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from problems.errors import InputError
from problems.inputs.values import Label
from problems.plant.description.parts import Operation
from problems.readers.tables.cells import Column
from problems.readers.tables.vocabulary import squash, words
from problems.readers.workbook.references import warn_of_look_alikes
from problems.readers.workbook.sheet import Sheet, warn
from problems.readers.workbook.steps import in_order, is_description
from problems.readers.workbook.times import Times
from problems.readers.workbook.work_centres import WorkCentres


class _Row(NamedTuple):
    begins: bool
    machines: int
    duration: float
    unit_time: float
    setup: float
    wait: float
    unbroken: bool
    family: str | None


def name_each_row(sheet: Sheet) -> None:
    """A job's name may stand on its first row only, or on a row of its own above its steps."""
    owner = sheet.columns[owner_role(sheet)]
    if not len(sheet):
        raise InputError("The table has a header and no operations.")
    nameless = owner.empty
    if nameless[0]:
        raise owner.error(0, "is empty, and no job is named above it")
    source = np.maximum.accumulate(np.where(nameless, 0, np.arange(len(sheet))))
    for role in ("job", "product", "quantity", "release", "due", "weight", "after"):
        if column := sheet.columns.get(role):
            column.codes = np.where(column.empty, column.codes[source], column.codes)
    own = [column.empty for role in ("machine", "duration", "unit-time", "step") if (column := sheet.columns.get(role))]
    sheet.keep(np.flatnonzero(~(np.all(own, axis=0) & np.append(nameless[1:], False))))


def owner_role(sheet: Sheet) -> str:
    return "job" if sheet.get("job") or "product" not in sheet.columns else "product"


class Routes:
    """The rows in order: route by route, and step by step. Rows of one step are its alternatives.

    Attributes
    ----------
    labels
        Of each route: its job or its product.
    rows, begins
        The sheet's rows in order, and whether each of them begins a step.
    first
        Route ``r`` has the rows ``first[r]`` up to ``first[r + 1]`` of those.
    """

    def __init__(self, sheet: Sheet, centres: WorkCentres, times: Times, step_chosen: bool) -> None:
        self.sheet, self.centres = sheet, centres
        self.owner = sheet.columns[owner_role(sheet)]
        self.labels, self.route = self.owner.labels(sheet.grid.typed)
        warn_of_look_alikes(self.labels, f"{owner_role(sheet)}s")
        self._read_times(times)
        step = sheet.columns.get("step")
        described = step is not None and not step_chosen and is_description(step)
        self.rows, self.begins = in_order(
            step, described, self.route, sheet.columns["machine"].codes, sheet.grid.decimal_mark
        )
        if step is not None and not self.begins.all():
            self._merge_repeats(step)
        if described:
            del sheet.columns["step"]
        if "step" not in sheet.columns:
            sheet.notes.append("steps in file order")
        self.first = np.cumsum([0, *np.bincount(self.route[self.rows])])

    def _read_times(self, times: Times) -> None:
        sheet, zeros = self.sheet, np.zeros(len(self.sheet))
        given = [sheet.columns[role] for role in ("duration", "unit-time") if role in sheet.columns]
        given[0].refuse(np.all([column.empty for column in given], axis=0), "is empty")

        def lengths(role: str) -> np.ndarray:
            column = sheet.get(role)
            return zeros if column is None else np.nan_to_num(times.lengths(column, sheet))

        for role in ("setup", "wait"):
            if (column := sheet.get(role)) and not any(
                char.isdigit() for value in column.values for char in str(value)
            ):
                sheet.set_aside(role, "It looks as if it would change the plan, but it holds no times.")
        self.duration, self.unit_time = lengths("duration"), lengths("unit-time")
        self.setup, self.wait = lengths("setup"), lengths("wait")
        self.unbroken = zeros.astype(np.bool_)
        if column := sheet.get("unbroken"):
            self.unbroken = column.test(_is_one_of("yes"))
            column.refuse(~(self.unbroken | column.empty | column.test(_is_one_of("no"))), "must be yes or no, not {}")

    def _merge_repeats(self, step: Column) -> None:
        """An export that is joined with the bill of materials has a step's row once for each component."""
        rows, number = self.rows, np.cumsum(self.begins)
        machine = self.sheet.columns["machine"].codes[rows]
        _, first, same = np.unique(number * (machine.max() + 1) + machine, return_index=True, return_inverse=True)
        original = rows[first[same]]
        differs = (self.duration[rows] != self.duration[original]) | (self.unit_time[rows] != self.unit_time[original])
        if differs.any():
            twin = step.where(int(original[differs.argmax()]))
            cure = "If they are two steps, number them apart, or pass --column step="
            raise step.error(
                rows[differs.argmax()], f"repeats the step and the machine of {twin} with another time. {cure}"
            )
        if repeats := np.count_nonzero(original != rows):
            warn(
                f"{repeats:,} rows repeat a step on the same machine, as for each of its components. They were merged."
            )
            self.sheet.notes.append(f"{repeats:,} repeated rows merged")
        self.rows, self.begins = rows[original == rows], self.begins[original == rows]
        setups = np.split(self.setup[self.rows], np.flatnonzero(self.begins)[1:]) if self.setup.any() else []
        if any(len(own) > 1 and len(set(own[own > 0].tolist())) > 1 for own in setups):
            warn("Some alternatives of one step have different setups. A step has one setup, so the longest counts.")

    @property
    def are_plain(self) -> bool:
        """Whether a job shop can hold them."""
        alternatives = not self.begins.all() or any(len(machines) > 1 for machines in self.centres.choices)
        return not (alternatives or self.setup.any() or self.wait.any())

    def listed(self) -> list[list[_Row]]:
        family = self.sheet.get("family")
        names = [None if cell is None else str(cell) for cell in family.cells()] if family else [None] * len(self.sheet)
        numbers = (
            self.sheet.columns["machine"].codes,
            self.duration,
            self.unit_time,
            self.setup,
            self.wait,
            self.unbroken,
        )
        columns = (
            self.begins.tolist(),
            *(column[self.rows].tolist() for column in numbers),
            [names[row] for row in self.rows],
        )
        rows = list(map(_Row._make, zip(*columns, strict=True)))
        return [rows[start:stop] for start, stop in zip(self.first, self.first[1:], strict=False)]

    def operations(self, route: list[_Row], quantities: list[float], family: str | None) -> list[Operation]:
        """`quantities` go by row, and `family` counts for the steps that have none."""
        steps: list[list[tuple[_Row, float]]] = []
        for row, quantity in zip(route, quantities, strict=True):
            if row.begins:
                steps.append([])
            steps[-1].append((row, round(row.duration + row.unit_time * quantity, 9)))
        return [self._operation(step, family) for step in steps]

    def _operation(self, step: list[tuple[_Row, float]], family: str | None) -> Operation:
        on: dict[Label, float] = {}
        for row, time in sorted(step, key=lambda pair: -len(self.centres.choices[pair[0].machines])):
            on |= dict.fromkeys(self.centres.choices[row.machines], time)  # A machine's own row wins over its group's.
        rows = [row for row, _ in step]
        return Operation(
            on,
            family=next((row.family for row in rows if row.family is not None), family),
            setup=max(row.setup for row in rows),
            wait=max(row.wait for row in rows),
            unbroken=any(row.unbroken for row in rows),
        )


def _is_one_of(key: str) -> Callable[[object], bool]:
    return lambda value: value is not None and squash(str(value)) in words("words", key)
