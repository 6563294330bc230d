"""Simulated annealing on an order of operations with their modes. It supports every rule of a plant."""

from functools import cached_property

import numpy as np

from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.moves.neighbourhood import Mix
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.surrogate import Surrogate
from operators.plant.schedule.tariff import Outcome, Parts, Tariff
from operators.plant.searches.interface import MACHINE_RULES, SUPPLY_RULES
from operators.plant.searches.serial import guided, moves, sweeping
from operators.plant.searches.serial.easing import Easing
from operators.plant.searches.serial.guide import Guide, guide_of
from operators.plant.searches.serial.trials import Trial
from operators.plant.searches.steering import SteeredAnnealing, record_of
from operators.plant.serial.evaluator import SerialEvaluator
from operators.plant.serial.floor import Floor
from operators.plant.serial.needs import Needs
from operators.plant.serial.network import Network
from operators.space import Walk
from problems.plant.model import Plant
from problems.problem import Solution, better

SHARES = {moves.PULL: 30, moves.PUSH: 30, moves.JOB_SOONER: 2, moves.JOB_LATER: 2}
WITH_CHOICES = {moves.SWITCH: 20, moves.STEAL: 10}
GUIDED = 0.7  # The share of the work in which the graph proposes the moves, if all operations are in it.
PATIENCE = 5000  # For each pair of operations.
EASED = 1 / 3  # The share of a long walk's work that goes to its opening.
HOT = 0.5  # The part of the cooling within which a walk has to begin, to get one.
REPAIR = 100_000  # The work for each operation that a walk needs, to make up for such an opening.
UNPROBED = 0.0  # The memory of a walk whose opening is over, and whose temperature is yet to be corrected.


class SerialAnnealing(SteeredAnnealing):
    """Moves operations past those with which they share a machine, a crew or a tool, and changes their modes."""

    name = "serial"
    rules = MACHINE_RULES | SUPPLY_RULES | {"pins"}
    uphill = Cooling(0.03, 0.003)
    evaluator: SerialEvaluator

    @classmethod
    def supports(cls, plant: Plant) -> bool:
        """Whether a plant needs it. Where only machines can be short, `annealing` does the same much faster."""
        return bool(plant.numbered.constraints)

    @property
    def patience(self) -> int:
        return 20_000 + PATIENCE * self.evaluator.operations**2

    @cached_property
    def order(self) -> moves.Order:
        numbered, size = self.evaluator.plant.numbered, self.evaluator.operations
        shares = SHARES | (WITH_CHOICES if len(numbered.operation) > size else {})
        machineless = np.count_nonzero(numbered.machine[numbered.first_mode[:-1]] == numbered.no_machine)
        width = 2 + numbered.no_machine + int(machineless**0.5)
        ops, place, modes, carried = np.zeros((4, size), np.int32)
        kinds = np.repeat(list(shares), list(shares.values()))
        return moves.Order(ops, place, modes, np.zeros(size, np.bool_), carried, kinds, width)

    @cached_property
    def trial(self) -> Trial:
        floor, size = self.evaluator.floor, self.evaluator.operations
        ops, changed = np.zeros((2, size), np.int32)
        delay, spared = np.zeros((2, size))
        return Trial(ops, floor.state.copy(), floor.nodes.copy(), changed, delay, spared, np.zeros(3, np.int64))

    @cached_property
    def guided_share(self) -> float:
        return GUIDED * float(self.evaluator.relaxation.plant.numbered.shortest().astype(np.bool_).mean())

    @cached_property
    def mix(self) -> Mix:
        return Mix(self.evaluator.relaxation)

    @cached_property
    def guide(self) -> Guide:
        return guide_of(self.evaluator.plant.numbered, self.evaluator.relaxation)

    @cached_property
    def easing(self) -> Easing:
        return Easing(self.space, self.evaluator, self.guide.eased)

    def improve(self, walk: Walk) -> Walk:
        """Advance a walk. While a long one is still in its opening, its memory is the state of the `easing`."""
        began, state = self.space.work, walk.memory
        if state is None and self._opens_eased(walk):
            state = self.easing.begin(walk.current, walk.age, EASED * (walk.effort - walk.age))
        if not self.is_opening(state):
            return super().improve(walk)
        state = self.easing.advance(state, walk.age)
        walk = walk._replace(memory=state, age=walk.age + self.space.work - began)
        if not state["walk"].done:
            return walk
        current = self.easing.outcome(state)
        return walk._replace(best=better(walk.best, current), current=current, memory=UNPROBED)

    @staticmethod
    def is_opening(memory: object) -> bool:
        return isinstance(memory, dict)

    def _opens_eased(self, walk: Walk) -> bool:
        """Whether a walk is to open in the relaxed plant: if it is still hot, and long enough to make up for that."""
        evaluator = self.evaluator
        is_hot = walk.age < HOT * walk.effort
        is_long = walk.effort >= max(REPAIR * evaluator.operations, self.space.pace)
        is_free = not (self.has_old_plan or evaluator.plant.numbered.pins or evaluator.rationed)
        return is_hot and is_long and is_free and self.guided_share > GUIDED / 2

    def warm_up(self, solution: Solution) -> None:
        self.easing.advance(self.easing.begin(solution, 0, 1), 0)
        super().warm_up(solution)

    def warm_up_guide(self, solution: Solution) -> None:
        """Call only the kernel that the graph guides, which takes as long to compile as all others together."""
        surrogate, vectors = self.surrogates.beside(solution, 1, False), np.array([solution.vector] * 2)
        self._follow_guide(surrogate, None, vectors, record_of(solution), 1.0, 1)

    def run(
        self,
        best: Solution,
        current: Solution,
        temperature: float,
        work: int,
        shortening: bool = False,
        allowed: np.ndarray | None = None,
    ) -> tuple[Solution, Solution, Outcome]:
        evaluator, record = self.evaluator, record_of(best)
        surrogate = self.surrogates.beside(best, 1 + int(temperature), shortening)
        is_allowed = np.full(evaluator.operations, allowed is None)
        is_allowed[[] if allowed is None else allowed] = True
        vectors, share = np.array([current.vector, best.vector], np.int32), self.guided_share
        own = is_allowed, vectors, record, temperature, int((1 - share) * work), seed_from(self.space.rng)
        outcome = sweeping.anneal(*self._state(surrogate), *own)
        if share:
            more = self._follow_guide(surrogate, allowed, vectors, outcome.record, temperature, 1 + int(share * work))
            outcome = Outcome(more.record, outcome.tried + more.tried, outcome.uphill + more.uphill)
        best = better(best, evaluator.evaluate(vectors[1])) if outcome.record < record else best
        current = evaluator.evaluate(vectors[0])
        return better(best, current), current, outcome

    def _follow_guide(
        self,
        surrogate: Surrogate,
        allowed: np.ndarray | None,
        vectors: np.ndarray,
        record: Parts,
        temperature: float,
        work: int,
    ) -> Outcome:
        graph, seed = (self.guide, self.mix.neighbourhood(surrogate, allowed)), seed_from(self.space.rng)
        return guided.anneal(*self._state(surrogate), *graph, vectors, record, temperature, work, seed)

    def _state(
        self, surrogate: Surrogate
    ) -> tuple[Layout, Needs, Network, Floor, Surrogate, Tariff, moves.Order, Trial]:
        """Return what both kernels begin their arguments with."""
        own = self.evaluator
        return own.layout, own.needs, own.network, own.floor, surrogate, self.tariff, self.order, self.trial
