"""Taillard's benchmark instances, regenerated from their seeds."""

from typing import NamedTuple

import numpy as np

from problems.shop.model import JobShop, OpenShop, Shop
from problems.shop.taillard_seeds import JOB_SHOPS, OPEN_SHOPS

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
NAMES = "the job shops ta01 to ta80, and the open shops taiN_N_1 to taiN_N_10 for N = 4, 5, 7, 10, 15 and 20"


class _Lehmer:
    def __init__(self, seed: int) -> None:
        self.state = seed

    def draw(self, low: int, high: int) -> int:
        self.state = 16807 * self.state % MODULUS
        return low + int(self.state / MODULUS * (high - low + 1))


def generate(name: str) -> Shop:
    kind, jobs, machines, time_seed, machine_seed, _ = BUILT_IN[name]
    times, shuffler = _Lehmer(time_seed), _Lehmer(machine_seed)
    duration = np.array([[times.draw(1, 99) for _ in range(machines)] for _ in range(jobs)])
    machine = np.tile(np.arange(machines), (jobs, 1))
    for route in machine:
        for step in range(machines):
            other = shuffler.draw(step, machines - 1)
            route[step], route[other] = route[other], route[step]
    if not kind.ordered:  # An open shop lists a job's operations by machine.
        duration, machine = np.take_along_axis(duration, machine.argsort(), axis=1), np.sort(machine)
    return kind.from_arrays(name, [machines] * jobs, machine.ravel(), duration.ravel())


def best_known(problem: object) -> int | None:
    """Return the best-known makespan if a problem is one of the built-in ones, by name and by content."""
    if not isinstance(problem, Shop) or problem.name not in BUILT_IN:
        return None
    original = generate(problem.name)
    same = problem.kind == original.kind and not problem.decimals
    same &= all(
        np.array_equal(getattr(problem, a), getattr(original, a)) for a in ("first", "machine", "duration", "release")
    )
    return BUILT_IN[problem.name].best_known if same else None
