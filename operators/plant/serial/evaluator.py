"""Between the solutions of a plant with crews, tools or materials, and the floor on which kernels place them."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from operators.jit import Index, kernel
from operators.plant.schedule.evaluator import CALL_WORK, Evaluator
from operators.plant.serial.floor import LOOKS, new_floor
from operators.plant.serial.loads import Pool, pools_of
from operators.plant.serial.needs import needs_of
from operators.plant.serial.network import BACKWARD, Network, network_of
from operators.plant.serial.relaxation import relaxed
from operators.plant.serial.scheme import ANY_MACHINE, choose_modes, decode
from problems.plant.model import Plant
from problems.plant.timing.supplies import Stock
from problems.problem import Solution

PLACING_WORK = 3  # Of one operation, in operations retimed.


class Delivered(NamedTuple):
    """A material that comes in deliveries, the operations that can take it, and the least that each then takes."""

    stock: Stock
    takers: np.ndarray
    amounts: np.ndarray


class SerialEvaluator(Evaluator):
    """Times solutions by the serial scheme. Operations are in order when they are sorted by their starts."""

    def __init__(self, plant: Plant, charge: Callable[[int], None]) -> None:
        super().__init__(plant, charge)
        self.needs = needs_of(plant.numbered)
        self.floor = new_floor(self.needs)

    @cached_property
    def network(self) -> Network:
        return network_of(self.plant.numbered)

    @cached_property
    def pools(self) -> list[Pool]:
        return pools_of(self.plant.numbered)

    @cached_property
    def relaxation(self) -> Evaluator:
        return Evaluator(relaxed(self.plant), self.charge)

    def supplied(self, eased: Solution, relaxation: Evaluator, thrift: float = 0) -> Solution:
        """Return the solution with the machines and the order of one of a relaxed plant."""
        easy, (modes, ends) = relaxation.plant.numbered, relaxation.modes_and_times(eased)
        machines = np.where(easy.machine[modes] == easy.no_machine, ANY_MACHINE, easy.machine[modes])
        return self.placed(ends - easy.duration[modes] - relaxation.loaded("setup"), machines, thrift=thrift)

    @cached_property
    def waste(self) -> np.ndarray:
        """By mode: the shares of what can be spared of each material that it takes beyond its operation's least."""
        numbered = self.plant.numbered
        least = np.minimum.reduceat(self.takes, numbered.first_mode[:-1])
        spare = np.maximum(1, self.budgets - least.sum(axis=0))
        return ((self.takes - least[numbered.operation]) / spare).sum(axis=1)

    @cached_property
    def rationed(self) -> list[int]:
        """The materials that some choices of modes would run out of."""
        supplies = self.plant.numbered.resourced
        assert supplies
        most = np.zeros(len(supplies.stocks), np.int64)
        for modes in (modes for modes in supplies.modes if any(mode.takes for mode in modes)):
            for material, amount in dict(sorted(claim for mode in modes for claim in mode.takes)).items():
                most[material] += amount
        return np.flatnonzero(most > self.needs.stocks["total"]).tolist()

    @property
    def budgets(self) -> np.ndarray:
        return self.needs.stocks["total"][self.rationed]

    @cached_property
    def takes(self) -> np.ndarray:
        """By mode and rationed material."""
        columns = np.array([self.amounts_of(material) for material in self.rationed], np.int64)
        return columns.reshape(-1, len(self.needs.modes)).T.copy()

    def amounts_of(self, material: int) -> np.ndarray:
        """Return what each mode takes of a material."""
        claims, modes = self.needs.claims, self.needs.modes
        totals = np.concatenate([[0], np.cumsum(claims["amount"] * (claims["supply"] == material))])
        return totals[modes["stop"]] - totals[modes["takes"]]

    @cached_property
    def deliveries(self) -> list[Delivered]:
        """The materials that are not all in stock."""
        numbered, found = self.plant.numbered, []
        assert numbered.resourced
        claims, modes = self.needs.claims, self.needs.modes
        counts = modes["stop"] - modes["takes"]
        mode = np.repeat(np.arange(len(modes)), counts)
        taken = claims[np.arange(len(mode)) + (modes["takes"] - (np.cumsum(counts) - counts))[mode]]
        for material, stock in enumerate(numbered.resourced.stocks):
            if stock.times[-1] and (own := taken["supply"] == material).any():
                takers, first = np.unique(numbered.operation[mode[own]], return_index=True)
                found.append(Delivered(stock, takers, np.minimum.reduceat(taken["amount"][own], first)))
        return found

    @cached_property
    def latest(self) -> np.ndarray:
        """When each operation has to start for its orders to be on time, if it never has to wait."""
        numbered, due = self.plant.numbered, self.objective.due
        latest = np.minimum(due, due[self.objective.weight > 0].max(initial=0) + numbered.shortest().sum())[
            numbered.job
        ]
        _start_in_time(self.network, self.layout.ordered, numbered.shortest() + numbered.wait, latest)
        return latest

    def evaluate(self, vector: np.ndarray) -> Solution:
        vector, nodes, self.floor.looks[0] = np.array(vector, np.int32), self.floor.nodes, 0
        shortage, pricing = decode(self.layout, self.needs, self.floor, vector), self.plant.pricing
        self.charge(CALL_WORK + PLACING_WORK * self.operations + int(self.floor.looks[0]) // LOOKS)
        setups = int(nodes["setup"][nodes["key"] > nodes["start"]].sum()) if "setup-time" in pricing.terms else 0
        return Solution(vector, pricing.cost(vector, nodes["key"], self.loaded_done(), setups, shortage))

    def loaded_done(self) -> np.ndarray:
        return self.floor.nodes["done"][self.layout.jobs["last"]]

    def loaded(self, field: str) -> np.ndarray:
        return self.floor.nodes[field].copy()

    def modes_and_times(self, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
        """Return each operation's mode and its start."""
        self.evaluate(solution.vector)
        return self.loaded("mode"), self.loaded("start")

    def placed(
        self, keys: np.ndarray, machines: np.ndarray | None = None, price: float = 1, thrift: float = 0
    ) -> Solution:
        """Return the solution in which operations go by their keys, each in the mode that ends first on its machine.

        Each tick that a mode takes adds a `price`, and all that can be spared of a material adds `thrift` ticks.
        """
        numbered, order = self.plant.numbered, self.sorted(self.repaired(keys))
        self.charge(PLACING_WORK * len(numbered.operation))
        machines = np.full(self.operations, ANY_MACHINE) if machines is None else machines
        choose_modes(
            self.layout, self.needs, self.floor, order, machines, price * numbered.duration + thrift * self.waste
        )
        return self.evaluate(self.loaded("mode")[order])


@kernel
def _start_in_time(network: Network, ordered: np.ndarray, lengths: np.ndarray, latest: np.ndarray) -> None:
    """Turn the due date of each operation's job into its latest start."""
    for rank in range(len(ordered) - 1, -1, -1):
        op = Index(ordered[rank])
        for arc in range(network.first[BACKWARD, op], network.first[BACKWARD, op + 1]):
            latest[op] = min(latest[op], latest[network.earlier[BACKWARD, arc]])
        latest[op] -= lengths[op]
