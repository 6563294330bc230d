"""Taillard's benchmark instances, regenerated from their seeds."""

from typing import NamedTuple

import numpy as np

from problems.shop.flow_shop import FlowShop
from problems.shop.model import JobShop, OpenShop, Shop
from problems.shop.taillard_seeds import FLOW_SHOPS, JOB_SHOPS, OPEN_SHOPS

MODULUS = 2**31 - 1


class Entry(NamedTuple):
    kind: type[Shop]
    jobs: int
    machines: int
    time_seed: int
    machine_seed: int
    best_known: int


_job_shops = [Entry(JobShop, *shape, *seeds) for shape, group in JOB_SHOPS.items() for seeds in group]
BUILT_IN = {f"ta{number:02}": entry for number, entry in enumerate(_job_shops, 1)}
BUILT_IN |= {
    f"tai{jobs}_{machines}_{number}": Entry(OpenShop, jobs, machines, *seeds)
    for (jobs, machines), group in OPEN_SHOPS.items()
    for number, seeds in enumerate(group, 1)
}
_flow_shops = [Entry(FlowShop, *shape, seed, 0, best) for shape, group in FLOW_SHOPS.items() for seed, best in group]
BUILT_IN |= {f"tfs{number:03}": entry for number, entry in enumerate(_flow_shops, 1)}
NAMES = (
    "the job shops ta01 to ta80, the flow shops tfs001 to tfs120, "
    "and the open shops taiN_N_1 to taiN_N_10 for N = 4, 5, 7, 10, 15 and 20"
)


class _Lehmer:
    def __init__(self, seed: int) -> None:
        self.state = seed

    def draw(self, low: int, high: int) -> int:
        self.state = 16807 * self.state % MODULUS
        return low + int(self.state / MODULUS * (high - low + 1))


def generate(name: str) -> Shop:
    kind, jobs, machines, time_seed, machine_seed, _ = BUILT_IN[name]
    times, shuffler = _Lehmer(time_seed), _Lehmer(machine_seed)
    if kind is FlowShop:
        by_machine = np.array([[times.draw(1, 99) for _ in range(jobs)] for _ in range(machines)])
        return FlowShop.from_matrix(name, by_machine.T)
    duration = np.array([[times.draw(1, 99) for _ in range(machines)] for _ in range(jobs)])
    machine = np.tile(np.arange(machines), (jobs, 1))
    for route in machine:
        for step in range(machines):
            other = shuffler.draw(step, machines - 1)
            route[step], route[other] = route[other], route[step]
    if not kind.ordered:  # An open shop lists a job's operations by machine.
        duration, machine = np.take_along_axis(duration, machine.argsort(), axis=1), np.sort(machine)
    return kind.from_arrays(name, [machines] * jobs, machine.ravel(), duration.ravel())
