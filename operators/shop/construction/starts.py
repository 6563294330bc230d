"""Rules for a job shop's first schedules. What counts is where tabu search gets from them, not their own makespan."""

import numpy as np

from operators.shop.layout import Layout

STAGED = 0.18  # The spread of the machines' places in the routes: about 0.07 if those are random, 0.25 in two stages.
DOUBT = 0.1, 0.5  # The range of the noise on Johnson's order, in its standard deviations.
STAGGER = 0.2, 0.5  # The range of the share of the schedule over which staged jobs take their turns to begin.


class Starts:
    """Tabu search hardly changes the order of whole jobs, or how their waiting is spread, so these rules settle both.

    Attributes
    ----------
    place
        How far through its job each operation is, from 0 to 1.
    slope
        Where the machines form stages, how early each job belongs. Else None.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        done = layout.head - layout.release[layout.job] + layout.duration / 2
        self.place = done / np.maximum(1, done + layout.duration / 2 + layout.tail)
        load = np.bincount(layout.machine, layout.duration) + 1e-9
        self.heaviest = float(load.max())
        lateness = np.bincount(layout.machine, layout.duration * (self.place - 0.5)) / load
        staged = np.average(lateness**2, weights=load) >= STAGED**2
        self.slope = self._johnson(lateness * (load / self.heaviest) ** 4) if staged else None

    def _johnson(self, weight: np.ndarray) -> np.ndarray:
        """Order jobs as Johnson's rule does: first those short on busy early machines and long on late ones."""
        weighted = self.layout.duration * weight[self.layout.machine]
        early, late = (np.bincount(self.layout.job, np.maximum(side * weighted, 0)) for side in (-1, 1))
        slope = np.log(late + 0.01 * late.mean() + 1e-9) - np.log(early + 0.01 * early.mean() + 1e-9)
        return slope / (slope.std() + 1e-9)

    def _urgency(self, rng: np.random.Generator) -> np.ndarray:
        noise = rng.normal(0, rng.uniform(*DOUBT), len(self.layout.release))
        return noise if self.slope is None else noise + self.slope

    def priorities(self, rng: np.random.Generator) -> np.ndarray:
        """Return priorities for dispatching: the longest remaining tail first, give or take its job's urgency."""
        weight = 0.1 if self.slope is None else 0.4
        bonus = weight * self.layout.tail.max() * self._urgency(rng)
        return 64 * (self.layout.tail + bonus[self.layout.job])

    def paced(self, rng: np.random.Generator) -> np.ndarray:
        """Return a sequence in which every job advances at an even pace, so that none is left to run last alone."""
        layout, jobs = self.layout, len(self.layout.release)
        step = jobs / len(layout.job)  # Without stages, jobs differ by only an operation or so.
        stagger = min(0.5, 2 * step * rng.random() ** 2) if self.slope is None else rng.uniform(*STAGGER)
        turn = np.argsort(np.argsort(-self._urgency(rng))) / jobs
        share = stagger * turn[layout.job] + (1 - stagger) * self.place
        horizon = max(self.heaviest, (layout.head + layout.duration + layout.tail).max())
        return np.argsort(share * horizon + (1 - share) * layout.release[layout.job], kind="stable")
