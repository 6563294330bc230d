"""Each order's own copy of the rows of its route."""

from dataclasses import dataclass

import numpy as np

from problems.inputs.limits import MAX_OPERATIONS, within
from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.work.orders import Orders


@dataclass(frozen=True)
class Entries:
    """An *entry* is one row of operations for one order. They stand order by order, and step by step.

    Attributes
    ----------
    order, row
        Each entry's order, and its row on the sheet of operations.
    step
        A number that is the same for the alternatives of one step of one order, and else grows.
    """

    order: np.ndarray
    row: np.ndarray
    step: np.ndarray

    @classmethod
    def of(cls, orders: Orders) -> "Entries":
        routes = orders.routes
        lengths = np.diff(routes.first)[orders.route]
        within(lengths.sum(), MAX_OPERATIONS, "operations")
        ahead = np.cumsum(lengths) - lengths
        places = np.arange(lengths.sum()) + np.repeat(routes.first[orders.route] - ahead, lengths)
        return cls(np.repeat(np.arange(len(lengths)), lengths), routes.rows[places], np.cumsum(routes.begins[places]))

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, kept: np.ndarray) -> "Entries":
        return Entries(self.order[kept], self.row[kept], self.step[kept])

    @property
    def step_starts(self) -> np.ndarray:
        """The first entry of each step."""
        return np.flatnonzero(np.diff(self.step, prepend=-1))

    def for_whole_steps(self, values: np.ndarray) -> np.ndarray:
        """Give each entry the highest value among the alternatives of its step."""
        starts = self.step_starts
        return np.repeat(np.fmax.reduceat(values, starts), np.diff(starts, append=len(self)))

    def spread(self, values: np.ndarray, sheet: Sheet, orders: Orders) -> np.ndarray:
        """Give each entry its value, of some that go by the rows of the orders or of the operations."""
        return np.append(values, np.nan)[orders.row][self.order] if sheet is orders.sheet else values[self.row]
