"""Rules for the order in which a plant's jobs are first placed."""

import numpy as np

from operators.plant.construction.placing import by_apparent_cost
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.objective import leading_term
from problems.plant.description.objectives import BY_DUE_DATES
from problems.plant.model import Plant
from problems.plant.timing.numbered import NEVER_DUE

MOST_SEQUENCED = 4000  # Orders. Sequencing by apparent cost is quadratic in them.


class Starts:
    """Draws random dispatching sequences of a plant's *orders*, each of which is a job or a whole assembly.

    Each draw has parameters of its own, so the best of a few fits the plant.
    """

    def __init__(self, plant: Plant, layout: Layout) -> None:
        numbered = plant.numbered
        self.layout, self.objective = layout, leading_term(plant)
        _, leader, order_of_job = np.unique(layout.jobs["order_start"], return_index=True, return_inverse=True)
        self.order = order_of_job[numbered.job]  # By operation.
        shortest = numbered.shortest()
        self.work = 1 + np.bincount(self.order, shortest + numbered.setup / 2)
        self.release = numbered.earliest[numbered.first[leader]].astype(np.float64)
        self.due = layout.jobs["order_due"][leader]
        self.weight = layout.jobs["order_weight"][leader] + 1e-9
        self.machines = sum(calendar.per_period / calendar.every for calendar in numbered.calendars)
        done = np.cumsum(shortest + 1)
        before = (done - shortest - 1)[numbered.first[:-1]]
        self.progress = (done - before[numbered.job]) / (done[numbered.first[1:] - 1] - before)[numbered.job]

    def keys(self, rng: np.random.Generator) -> np.ndarray:
        """Return a key for each operation: the lower, the sooner it is placed."""
        turn = np.argsort(self._sequence(rng))[self.order] / len(self.work)
        if self.objective == "makespan":  # Jobs that advance side by side leave none to run last alone.
            return turn * rng.random() ** 2 + self.progress * rng.random() ** 2
        return turn

    def _sequence(self, rng: np.random.Generator) -> np.ndarray:
        time = self.work / self.machines * rng.uniform(0.9, 1.7)  # On the plant as one machine.
        noise = rng.normal(0, rng.uniform(0, 0.3), len(time))
        if self.objective == "makespan":
            return np.argsort(self.release / time.sum() + 3 * noise)
        due = np.where(self.due == NEVER_DUE, 10 * time.sum() + self.due[self.due < NEVER_DUE].max(initial=0), self.due)
        latest = due - self.work * rng.uniform(0.5, 3) if self.objective in BY_DUE_DATES else self.release
        if self.objective == "max-tardiness":
            return np.argsort(latest + noise * self.work.mean())
        worth = np.log(self.weight / self.work) + noise
        lookahead = time.sum() * 2 ** rng.uniform(-7, -1)
        if len(time) > MOST_SEQUENCED:
            return np.argsort(np.maximum(latest, self.release) - lookahead * worth)
        chosen = np.arange(len(time))
        by_apparent_cost(np.array([time, latest]), self.release, worth, lookahead, chosen)
        return chosen
