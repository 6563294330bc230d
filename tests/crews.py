"""Random plants with crews, tools and materials beside every other rule."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from skerry import Crew, Hours, Job, Material, Mode, Operation, Plant, Tool
from tests.plants import mixed_plant


def _roster(rng, kind, name, **more):
    every, hours = int(rng.choice([8, 12])), None
    if rng.random() < (0.5 if kind is Crew else 0.2):
        first, second, third = np.sort(rng.choice(every + 1, 3, replace=False)).tolist()
        hours = Hours(every, [(first, second), (second, third, int(rng.integers(1, 3)))])
    spans = [(start, start + int(rng.integers(6))) for start in rng.integers(25, size=3).tolist()]
    closed, overtime = [spans[0], (*spans[1], 1)][: rng.integers(3)], spans[2:] * (rng.random() < 0.2)
    return kind(name, int(rng.integers(1, 3)), hours=hours, closed=closed, overtime=overtime, **more)


def _needs(rng):
    amounts = {"Operators": [0.5, 1, 1 / 3, 2], "weld": [1], "Mould": [1], "Resin": [1, 2.5, 4]}
    return {name: own[rng.integers(len(own))] for name, own in amounts.items() if rng.random() < 0.35}


def _with_needs(rng, operation):
    setup_needs = [{}, {"Setter": 1}, {"weld": 1}, {"Operators": 1}][rng.integers(4)]
    operation, kind = replace(operation, needs=_needs(rng), setup_needs=setup_needs), rng.random()
    if kind < 0.15:
        return replace(operation, on={}, duration=int(rng.integers(4)))
    if kind < 0.35:
        machines = [*operation.on, None]
        modes = [
            Mode(int(rng.integers(5)), machine=machines[rng.integers(len(machines))], needs=_needs(rng)) for _ in "ab"
        ]
        return replace(operation, on={}, modes=modes)
    return operation


def crewed_plant(seed, objective=None, **sizes):
    """One in which no operation is impossible by itself, and something can be short."""
    rng = np.random.default_rng(seed)
    while True:
        plain = mixed_plant(int(rng.integers(2**32)), **sizes)
        jobs = [replace(job, operations=[_with_needs(rng, own) for own in job.operations]) for job in plain.jobs]
        skills = {"Operators": [], "Setter": ["weld"], "Welder": ["weld"]}
        plant = Plant(
            jobs,
            plain.machines,
            crews=[_roster(rng, Crew, name, skills=own) for name, own in skills.items()],
            tools=[_roster(rng, Tool, "Mould")],
            materials=[Material("Resin", 3, arrivals=[(9, 4), (20, int(rng.integers(2 * plain.size + 1)))])],
            objective=objective or plain.objective,
        )
        if plant.impossibility() is None and plant.numbered.constraints:
            return plant


def project(seed, jobs=8, modes=1):
    """Tasks without machines that share two crews. With several modes they have a budget too."""
    rng = np.random.default_rng(seed)

    def mode(cash):
        return Mode(int(rng.integers(6)), needs={"A": int(rng.integers(4)), "B": int(rng.integers(3)), "Cash": cash})

    listed = [
        Job(
            job,
            [Operation(modes=[mode(cash) for cash in range(modes)], wait=int(rng.choice([0, 0, 0, 2])))],
            release=int(rng.choice([0, 0, 0, 3])),
            after=[part for part in range(job) if rng.random() < 0.2],
        )
        for job in range(jobs)
    ]
    listed += [Job(name, [Operation(duration=2, needs={"A": 3})]) for name in "xy"]
    return Plant(listed, crews=[Crew("A", 4), Crew("B", 2)], materials=[Material("Cash", jobs * (modes - 1) // 2)])


def manned_shop(seed, jobs=4, length=3):
    """Each operation takes one of three machines and one of two workers, who are not equally quick."""
    rng = np.random.default_rng(seed)

    def operation():
        pairs = [(machine, worker) for machine in range(3) for worker in "AB" if machine == 0 or rng.random() < 0.5]
        return Operation(modes=[Mode(int(rng.integers(1, 9)), machine=at, needs={who: 1}) for at, who in pairs])

    routes = [[operation() for _ in range(length)] for _ in range(jobs)]
    routes[0][0] = Operation({1: 2, 2: 3}, needs={"A": 1}, wait=2)
    listed = [Job(job, route, release=job % 2, after=[0] * (job == 3)) for job, route in enumerate(routes)]
    return Plant(listed, crews=[Crew("A"), Crew("B")])


def crewed_plants(**sizes):
    return st.integers(0, 2**32).map(lambda seed: crewed_plant(seed, **sizes))
