"""Simulated annealing on an order of operations with their modes. It supports every rule of a plant."""

from functools import cached_property

import numpy as np

from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.moves.neighbourhood import Mix
from operators.plant.schedule.tariff import Outcome
from operators.plant.searches.interface import MACHINE_RULES, SUPPLY_RULES
from operators.plant.searches.serial import guided, moves, sweeping
from operators.plant.searches.serial.guide import Guide, guide_of
from operators.plant.searches.serial.trials import Trial
from operators.plant.searches.steering import SteeredAnnealing, record_of
from operators.plant.serial.evaluator import SerialEvaluator
from problems.plant.model import Plant
from problems.problem import Solution, better

SHARES = {moves.PULL: 30, moves.PUSH: 30, moves.JOB_SOONER: 2, moves.JOB_LATER: 2}
WITH_CHOICES = {moves.SWITCH: 20, moves.STEAL: 10}
GUIDED = 0.7  # The share of the work in which the graph proposes the moves, if all operations are in it.
PATIENCE = 5000  # For each pair of operations.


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
        plant = evaluator.layout, evaluator.needs, evaluator.network, evaluator.floor, surrogate, self.tariff
        vectors, seed = np.array([current.vector, best.vector], np.int32), seed_from(self.space.rng)
        state, share = (*plant, self.order, self.trial), self.guided_share
        outcome = sweeping.anneal(*state, is_allowed, vectors, record, temperature, int((1 - share) * work), seed)
        if share:
            graph = self.guide, self.mix.neighbourhood(surrogate, allowed)
            more = guided.anneal(*state, *graph, vectors, outcome.record, temperature, 1 + int(share * work), seed)
            outcome = Outcome(more.record, outcome.tried + more.tried, outcome.uphill + more.uphill)
        best = better(best, evaluator.evaluate(vectors[1])) if outcome.record < record else best
        current = evaluator.evaluate(vectors[0])
        return better(best, current), current, outcome
