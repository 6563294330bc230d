"""The search space of a user's own permutation problem, of which nothing is known but its cost function."""

from collections.abc import Callable
from functools import cache
from math import inf
from typing import Any

import numba
import numpy as np

from operators import permutations
from operators.capabilities import PreferenceLists, Trails
from operators.chance import seed_from, uniform
from operators.cooling import Cooling
from operators.jit import kernel
from operators.space import Walk
from problems.permutation import Permutation
from problems.problem import Solution

SWAP, REVERSE, INSERT = range(3)
SAMPLES = 20  # Neighbours whose costs set the first temperature.
COOLING = Cooling(0.3, 0.006)  # In the median change of cost that a move makes.


def anneal(
    cost: Callable[[np.ndarray], float],
    orders: np.ndarray,
    costs: np.ndarray,
    moves: np.ndarray,
    margins: np.ndarray,
) -> None:
    """Try each move, and keep it if it costs less than its margin more. Runs compiled or as it stands.

    `orders` holds the best, the current and a copy of the current permutation, and `costs` those of the first two.
    """
    best, current, trial = orders[0], orders[1], orders[2]
    for step in range(len(moves)):
        kind, a, b = moves[step, 0], moves[step, 1], moves[step, 2]
        low, high = min(a, b), max(a, b) + 1
        if kind == SWAP:
            trial[a], trial[b] = current[b], current[a]
        else:
            shift = 1 if a < b else -1
            for at in range(a, b, shift):
                trial[at] = current[a + b - at] if kind == REVERSE else current[at + shift]
            trial[b] = current[a]
        value = cost(trial)
        source, target = (trial, current) if value <= costs[1] + margins[step] else (current, trial)
        for at in range(low, high, max(1, high - low - 1) if kind == SWAP else 1):
            target[at] = source[at]
        if value <= costs[1] + margins[step]:
            costs[1] = value
        if value < costs[0]:
            costs[0] = value
            for at in range(len(best)):
                best[at] = trial[at]


@cache
def compiled_anneal() -> Any:
    """Compile the annealing for a user's cost function.

    That function is an argument, so this misses numba's cache and is compiled in each process.
    """
    return numba.njit(nogil=True)(anneal)


@kernel
def _follow(pheromone: np.ndarray, seed: np.ndarray, order: np.ndarray) -> None:
    """Draw each next item by the pheromone from the last one. The final row is the start's."""
    last = len(order)
    for at in range(len(order)):
        total, pick = 0.0, at
        for other in range(at, len(order)):
            total += pheromone[last, order[other]]
            if uniform(seed) * total < pheromone[last, order[other]]:
                pick = other
        order[at], order[pick] = order[pick], order[at]
        last = order[at]


class BlackBoxSpace(PreferenceLists, Trails):
    """A unit of work is one call of the cost function. The local search anneals over swaps, reversals and inserts."""

    def __init__(self, problem: Permutation, rng: np.random.Generator) -> None:
        super().__init__(problem, rng)
        self.problem, self.pace = problem, problem.pace
        self.patience = 50 + 10 * self.size**2
        self.anneal = compiled_anneal() if problem.compiled else anneal

    @classmethod
    def miniature(cls, problem: Permutation) -> Permutation:
        return Permutation(3, lambda order: order[0], name="permutation")

    def prepare(self) -> None:
        self.anneal(
            self.problem.cost, np.zeros((3, self.size), np.int64), np.zeros(2), np.zeros((0, 3), np.int64), np.zeros(0)
        )

    def decode(self, sequence: np.ndarray) -> Solution:
        self.work += 1 + int(2e-5 * self.pace)
        return _solution(sequence, self.problem.cost_of(sequence))

    def construct(self) -> Solution:
        return self.decode(self.rng.permutation(self.size))

    def perturb(self, solution: Solution, strength: int) -> Solution:
        order = solution.vector
        for _ in range(strength):
            order = permutations.insert(order, *permutations.two_places(self.size, self.rng))
        return self.decode(order)

    def blend(self, mother: Solution, father: Solution) -> Solution:
        start, stop = sorted(permutations.two_places(self.size, self.rng))
        return self.decode(permutations.crossover(mother.vector, father.vector, start, stop))

    def improve(self, walk: Walk) -> Walk:
        """Anneal for one slice. Temperatures go by the costs of a few neighbours, which the walk remembers."""
        rises = np.zeros(0) if walk.memory is None else walk.memory
        for _ in range(min(SAMPLES - len(rises), self.slice)):
            if self.overdue():
                return walk._replace(memory=rises)
            rises = np.append(rises, abs(self.perturb(walk.current, 1).objective - walk.current.objective))
        usable = rises[(rises > 0) & (rises < inf)]
        steps = max(1, min(self.slice, walk.effort - walk.age))
        unit = np.median(usable) if len(usable) else 0
        temperatures = unit * COOLING.at((walk.age + np.arange(steps)) / walk.effort)
        orders = np.array([walk.best.vector, walk.current.vector, walk.current.vector], np.int64)
        values = np.array([walk.best.objective, walk.current.objective], np.float64)
        moves = self.rng.integers([3, self.size, self.size], size=(steps, 3))
        steps = self._anneal_in_time(orders, values, moves, temperatures * self.rng.exponential(size=steps))
        self.work += steps
        return Walk(
            _solution(orders[0], values[0]), _solution(orders[1], values[1]), walk.effort, walk.age + steps, rises
        )

    def _anneal_in_time(self, orders: np.ndarray, values: np.ndarray, moves: np.ndarray, margins: np.ndarray) -> int:
        """Return the moves made. The function may be slower than its pace says, so they come in growing batches."""
        made = 0
        while made < len(moves) and not self.overdue():
            batch = slice(made, min(len(moves), made + 1 + (8 * made if self.problem.compiled else made // 4)))
            self.anneal(self.problem.cost, orders, values, moves[batch], margins[batch])
            made = batch.stop
        return made

    def traits(self, solution: Solution) -> np.ndarray:
        """Describe an order by the item that follows each item."""
        return np.append(solution.vector[1:], self.size)[permutations.inverse(solution.vector)]

    @property
    def pairs(self) -> int:
        return (self.size + 1) * self.size

    def forage(self, pheromone: np.ndarray, beta: float, non_delay: bool) -> Solution:
        order = np.arange(self.size, dtype=np.int32)
        _follow(pheromone.reshape(-1, self.size), seed_from(self.rng), order)
        return self.decode(order)

    def footprint(self, solution: Solution) -> np.ndarray:
        arcs = np.zeros((self.size + 1, self.size), np.bool_)
        arcs[np.append(self.size, solution.vector[:-1]), solution.vector] = True
        return arcs.ravel()


def _solution(order: np.ndarray, cost: float) -> Solution:
    return Solution(np.array(order, np.int32), (int(cost == inf), float(cost)))
