"""Random plants with every feature mixed, and their optima by brute force, one tick at a time."""

from dataclasses import replace
from functools import cache

import numpy as np
from hypothesis import strategies as st

from problems.plant.description.objectives import OBJECTIVES
from problems.plant.description.parts import Hours, Job, Machine, Operation
from problems.plant.model import Plant

FAMILIES = ["a", "b", "c"]


def _machine(rng, name):
    hours = None
    if rng.random() < 0.6:
        edges = np.sort(rng.choice(13, 4, replace=False)).tolist()
        hours = Hours(12, [edges[:2], edges[2:]])
    closed = [(start, start + int(rng.integers(9))) for start in rng.integers(30, size=rng.integers(3)).tolist()]
    pairs = [(old, new) for old in FAMILIES for new in FAMILIES if rng.random() < 0.25]
    changeovers = {old: {new: int(rng.integers(7)) for first, new in pairs if first == old} for old, _ in pairs}
    mounted = [None, *FAMILIES][rng.integers(4)]
    return Machine(name, hours=hours, closed=closed, mounted=mounted, changeovers=changeovers)


def _operation(rng, machines):
    able = rng.choice(machines, rng.integers(1, min(3, machines) + 1), replace=False)
    return Operation(
        {f"M{machine}": int(rng.choice([0, 1, 1, 2, 2, 3, 5, 8])) for machine in able},
        family=[None, *FAMILIES][rng.integers(4)],
        setup=int(rng.choice([0, 0, 1, 4])),
        wait=int(rng.choice([0, 0, 0, 3])),
        unbroken=rng.random() < 0.2,
    )


def mixed_plant(seed, jobs=6, length=4, machines=3, objective=None):
    """A feasible one. Its jobs are not listed in an order that their assemblies allow."""
    rng = np.random.default_rng(seed)
    while True:
        count = int(rng.integers(min(2, jobs), jobs + 1))
        listed = [
            Job(
                f"J{job}",
                [_operation(rng, machines) for _ in range(rng.integers(1, length + 1))],
                release=int(rng.choice([0, 0, 4, 9])),
                due=int(rng.integers(-3, 30)) if rng.random() < 0.8 else None,
                weight=int(rng.choice([0, 1, 1, 2, 5])),
                after=[f"J{part}" for part in range(job) if rng.random() < 0.2],
            )
            for job in rng.permutation(count).tolist()
        ]
        calendars = [_machine(rng, f"M{machine}") for machine in range(machines)]
        plant = Plant(listed, calendars, objective=objective or OBJECTIVES[rng.integers(5)])
        if plant.impossibility() is None:
            return plant


def flexible_shop(seed, jobs=6, length=4, machines=3):
    rng = np.random.default_rng(seed)

    def operation():
        able = rng.choice(machines, rng.integers(1, machines + 1), replace=False).tolist()
        return Operation({machine: int(rng.integers(1, 9)) for machine in able})

    routes = [[operation() for _ in range(rng.integers(1, length + 1))] for _ in range(jobs)]
    routes[0][0] = Operation({0: 3, 1: 4})
    return Plant([Job(job, route, release=int(rng.choice([0, 0, 5]))) for job, route in enumerate(routes)])


def hall(seed, jobs=6, machines=2, objective=None):
    """Each job comes once to some machines that all share. Its other steps have machines of their own."""
    rng = np.random.default_rng(seed)

    def at_the_bottleneck():
        operation = _operation(rng, machines)
        return replace(operation, on={name: 1 + time for name, time in operation.on.items()})

    def alone(name):
        return replace(_operation(rng, 1), on={name: int(rng.integers(4))}, family=None, setup=0)

    while True:
        listed, names = [], [f"M{machine}" for machine in range(machines)]
        for job in range(jobs):
            before, after = ([f"Bench {job}{side}{k}" for k in range(rng.integers(3))] for side in "ab")
            route = [*map(alone, before), at_the_bottleneck(), *map(alone, after)]
            dates = {"release": int(rng.choice([0, 0, 4, 9])), "due": int(rng.integers(40))}
            listed.append(Job(job, route, weight=int(rng.choice([0, 1, 2, 5])), **dates))
            names += before + after
        calendars = [_machine(rng, name) if rng.random() < 0.6 else Machine(name) for name in names]
        plant = Plant(listed, calendars, objective=objective or OBJECTIVES[rng.integers(5)])
        if plant.impossibility() is None:
            return plant


def line(seed, jobs=6, stages=3, width=1, objective="makespan"):
    """Stages of like machines, with a changeover between any two jobs."""
    rng = np.random.default_rng(seed)
    names = [[f"S{stage}.{k}" for k in range(width)] for stage in range(stages)]
    tables = [
        {f"F{old}": {f"F{new}": int(rng.integers(30)) for new in range(jobs)} for old in range(jobs)} for _ in names
    ]
    listed = [
        Job(
            job,
            [Operation(dict.fromkeys(stage, int(rng.integers(1, 40))), family=f"F{job}") for stage in names],
            due=int(rng.integers(20 * (stages + jobs // width))),
            weight=int(rng.integers(1, 6)),
        )
        for job in range(jobs)
    ]
    machines = [Machine(name, changeovers=table) for stage, table in zip(names, tables, strict=True) for name in stage]
    return Plant(listed, machines, objective=objective)


def plants(**sizes):
    return st.integers(0, 2**32).map(lambda seed: mixed_plant(seed, **sizes))


def is_open(machine, tick):
    in_hours = machine.hours is None or any(a <= tick % machine.hours.every < b for a, b in machine.hours.open)
    in_hours = in_hours or any(a <= tick < b for a, b in machine.overtime)
    return in_hours and not any(a <= tick < b for a, b in machine.closed)


def run(machine, free, mounted, ready, operation):
    """Return when an operation starts and ends, at the earliest."""
    setup = 0 if mounted is not None and mounted == operation.family else operation.setup
    setup = machine.changeovers.get(mounted, {}).get(operation.family, setup)
    while setup:
        setup, free = setup - is_open(machine, free), free + 1
    duration, start = operation.on[machine.name], max(free, ready)
    while not all(is_open(machine, start + tick) for tick in range(duration if operation.unbroken else 1)):
        start += 1
    end = start
    while duration:
        duration, end = duration - is_open(machine, end), end + 1
    return start, end


def score(plant, done):
    late = [
        (job.weight, max(0, end - job.due)) for job, end in zip(plant.jobs, done, strict=True) if job.due is not None
    ]
    return {
        "makespan": max(done),
        "tardiness": sum(weight * by for weight, by in late),
        "late-jobs": sum(weight for weight, by in late if by),
        "max-tardiness": max([0, *(by for _, by in late)]),
        "flow-time": sum(job.weight * (end - job.release) for job, end in zip(plant.jobs, done, strict=True)),
    }[plant.objective]


def plant_optimum(plant):
    """Try every order and every machine. Return the least objective, and the least makespan that goes with it."""
    jobs, names = plant.jobs, [job.name for job in plant.jobs]

    def changed(values, at, value):
        return (*values[:at], value, *values[at + 1 :])

    @cache
    def best(steps, done, states):
        options = []
        for at, job in enumerate(jobs):
            parts = [names.index(part) for part in job.after]
            if steps[at] == len(job.operations) or any(steps[part] < len(jobs[part].operations) for part in parts):
                continue
            operation, ready = job.operations[steps[at]], max([done[at], *(done[part] for part in parts)])
            for index, machine in enumerate(plant.machines):
                end, after = ready, states
                if machine.name not in operation.on or not _can_run(machine, operation):
                    continue
                if operation.on[machine.name]:
                    end = run(machine, *states[index], ready, operation)[1]
                    after = changed(states, index, (end, operation.family))
                options.append(best(changed(steps, at, steps[at] + 1), changed(done, at, end + operation.wait), after))
        return min(options, default=(score(plant, done), max(done)))

    fresh = tuple((0, machine.mounted) for machine in plant.machines)
    return best((0,) * len(jobs), tuple(job.release for job in jobs), fresh)


def _can_run(machine, operation):
    needed = operation.on[machine.name] if operation.unbroken else min(1, operation.on[machine.name])
    return any(all(is_open(machine, start + tick) for tick in range(needed)) for start in range(120, 132))
