"""The search space of plants whose crews, tools or materials can be short."""

import numpy as np

from operators.plant.schedule.evaluator import Evaluator
from operators.plant.serial.evaluator import SerialEvaluator
from operators.plant.space import PlantSpace
from problems.problem import Solution


class SerialSpace(PlantSpace):
    """Its solutions are placed by the serial scheme. The first ones come from the relaxed plant, or go by latest starts."""

    evaluator_type = SerialEvaluator
    evaluator: SerialEvaluator

    @property
    def on_machines(self) -> Evaluator:
        return self.evaluator.relaxation

    def rehearse(self) -> None:
        super().rehearse()
        super().draws(2)

    def draws(self, count: int) -> list[Solution]:
        """Where materials are rationed, the later draws are ever more thrifty."""
        evaluator, spread = self.evaluator, self.evaluator.mean_duration
        thrifts = spread * self.operations * np.geomspace(1e4, 0.1, count)
        by_hand = count if "work without a machine" in self.numbered.constraints else count // 4
        eased = super().draws(count - by_hand) if by_hand < count else []
        built = [evaluator.supplied(own, thrift) for own, thrift in zip(eased, thrifts, strict=False)]
        for thrift in thrifts[:by_hand]:
            keys = evaluator.latest + self.rng.normal(0, spread * self.rng.uniform(0.3, 2), self.operations)
            built.append(evaluator.placed(keys, thrift=thrift))
        return built

    def placed(self, keys: np.ndarray) -> Solution:
        return self.evaluator.placed(keys)
