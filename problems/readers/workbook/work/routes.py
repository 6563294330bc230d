"""The sheet of operations as routes: each job's or product's steps, in order."""

import numpy as np

from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.crews.needs import Needs
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.references import doubt_look_alikes
from problems.readers.workbook.sheets.naming import owner_role
from problems.readers.workbook.work.step_times import StepTimes
from problems.readers.workbook.work.steps import Steps


class Routes:
    """The rows in order: route by route, and step by step. Rows of one step are its alternatives.

    Attributes
    ----------
    labels, route
        The job or the product of each route, and the route of each row of the sheet.
    rows, begins
        The sheet's rows in order, and whether each of them begins a step.
    first
        Route ``r`` has the rows ``first[r]`` up to ``first[r + 1]`` of those.
    """

    def __init__(self, sheet: Sheet, times: StepTimes, centres: WorkCentres, needs: Needs, meaning: str | None) -> None:
        self.sheet, self.times, self.centres, self.needs = sheet, times, centres, needs
        self.labels, self.route = sheet.columns[owner_role(sheet)].labels()
        doubt_look_alikes(self.labels, f"{owner_role(sheet)}s")
        self.steps = Steps(sheet, self.route, centres, needs.codes, meaning)
        self.rows, self.begins = self.steps.in_order(np.nan_to_num([times.lot, times.each, times.remaining]).T)
        self.first = np.cumsum([0, *np.bincount(self.route[self.rows])])
        self._doubt_several_products()
        self._doubt_several_setups()

    def highest(self, values: np.ndarray) -> np.ndarray:
        """Return each route's highest of some values by row."""
        return np.fmax.reduceat(values[self.rows], self.first[:-1])

    def _doubt_several_products(self) -> None:
        job, product = self.sheet.get("job"), self.sheet.get("product")
        if job is None or product is None:
            return
        codes = np.where(product.empty, np.nan, product.codes)
        if np.any(differs := codes[self.rows] < self.highest(codes)[self.route[self.rows]]):
            name = job.cell(int(self.rows[differs.argmax()]))
            taken = f"The rows of {job.name!r} {name} have more than one {product.name!r}, and are read as one route"
            cure = f"give each its own {job.name!r} or pass --column job={product.name!r}"
            self.sheet.doubt_role("job", taken, "each is a job of its own", cure)

    def _doubt_several_setups(self) -> None:
        if self.begins.all() or not self.times.setup.any():
            return
        setups, firsts = (
            np.where(self.times.setup > 0, self.times.setup, np.nan)[self.rows],
            np.flatnonzero(self.begins),
        )
        if np.any(np.fmin.reduceat(setups, firsts) < np.fmax.reduceat(setups, firsts)):
            taken = "Some alternatives of one step have different setups. A step has one setup, so the longest counts"
            self.sheet.doubt_role("setup", taken, "the difference matters", "give changeovers for each machine")
