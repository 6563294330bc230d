"""The search space of plants whose crews, tools or materials can be short."""

import numpy as np

from operators.plant.searches.serial import SerialAnnealing
from operators.plant.serial.evaluator import SerialEvaluator
from operators.plant.space import PlantSpace
from operators.space import Walk
from problems.problem import Solution


class SerialSpace(PlantSpace):
    """Its solutions are placed by the serial scheme."""

    evaluator_type = SerialEvaluator
    evaluator: SerialEvaluator

    def rehearse(self) -> None:
        self.dispatched()
        self.annealing.warm_up(self.draws(3)[0])
        super().rehearse()

    def rehearse_from_the_end(self) -> None:
        assert isinstance(self.annealing, SerialAnnealing)
        self.annealing.warm_up_guide(self.decode(np.arange(self.size)))
        super().rehearse_from_the_end()

    def draws(self, count: int) -> list[Solution]:
        """Dispatch, follow the relaxed plant, or go by latest starts. Later draws spare more of rationed materials."""
        evaluator, spread = self.evaluator, self.evaluator.mean_duration
        dispatched = 0 if evaluator.objective.is_maximum else (count + 1 - bool(evaluator.rationed)) // 2
        built = [self.dispatched() for _ in range(dispatched)]
        for turn, thrift in enumerate(spread * self.operations * np.geomspace(1e4, 0.1, count - dispatched)):
            if turn % 2 or "work without a machine" in self.numbered.constraints:
                keys = evaluator.latest + self.rng.normal(0, spread * self.rng.uniform(0.3, 2), self.operations)
                built.append(evaluator.placed(keys, thrift=thrift))
            else:
                built.append(evaluator.supplied(self.filled(), evaluator.relaxation, thrift))
        return built

    def placed(self, keys: np.ndarray) -> Solution:
        return self.evaluator.placed(keys)

    def news(self, walk: Walk) -> list[Solution]:
        """Return nothing while a walk is in the relaxed plant, since its current solution is then still its first."""
        memory = (walk.memory or {}).get(SerialAnnealing.name)
        return [] if SerialAnnealing.is_opening(memory) else super().news(walk)
