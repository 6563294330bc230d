"""Random plants with every rule about crews, tools and materials, and random plans of them."""

from dataclasses import replace

import numpy as np

from skerry import Crew, Hours, Material, Mode, Plant, Tool
from tests.plants import mixed_plant


def crewed_plant(seed):
    """Return a plant and a valid plan of it."""
    rng = np.random.default_rng(seed)

    def needs(chance, **amounts):
        return {name: rng.choice(own).item() for name, own in amounts.items() if rng.random() < chance}

    def crewed(operation):
        ways, kind = list(operation.on.items()), rng.random()
        shape = {"on": {}, "duration": ways[0][1]} if kind < 0.15 else {}
        if kind > 0.7:
            modes = [Mode(time, machine=name, needs=needs(0.4, Hands=[1, 2])) for name, time in [*ways, (None, 4)]]
            shape = {"on": {}, "modes": [*modes, Mode(2, machine=ways[0][0], needs={"Resin": 1})]}
        own = needs(0.4, Hands=[0.5, 1], weld=[1], Mould=[1], Resin=[1, 2])
        return replace(operation, needs=own, setup_needs=needs(0.4, Setter=[1], weld=[1]), **shape)

    while True:
        plain = mixed_plant(rng.integers(2**32))
        crews = [
            Crew("Hands", 2, hours=Hours(24, [(0, 10), (10, 20, 1)]), closed=[(5, 9, 1)]),
            Crew("Setter", hours=Hours(12, [(0, 9)]) if rng.random() < 0.5 else None),
            Crew("Ann", skills=["weld"], closed=[(3, 11)]),
            Crew("Bob", skills=["weld"], hours=Hours(12, [(2, 12)])),
        ]
        plant = Plant(
            [replace(job, operations=[*map(crewed, job.operations)]) for job in plain.jobs],
            plain.machines,
            crews=crews,
            tools=[Tool("Mould", int(rng.integers(1, 3)))],
            materials=[Material("Resin", 3, arrivals=[(15, 3), (40, 100)])],
            objective={"tardiness": 1, "setup-time": 1},
        )
        if plant.impossibility() is None and plant.solution(plan := random_plan(plant, rng)).cost[0] == 0:
            return plant, plan


def random_plan(plant, rng):
    numbered, keys, done = plant.numbered, np.zeros(plant.size), {}
    for job in numbered.job_order:
        first, last = numbered.first[job : job + 2]
        keys[first:last] = max([0, *map(done.get, numbered.parts[job])]) + np.cumsum(rng.random(last - first))
        done[job] = keys[last - 1]
    return plant.answer(np.array([rng.choice(numbered.modes_of(op)) for op in numbered.in_order(keys)]))
