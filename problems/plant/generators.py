"""Random plants that look like real ones. Times are minutes, and time 0 is a Monday at midnight."""

from dataclasses import replace

import numpy as np

from problems.errors import InputError, unknown
from problems.plant.description.parts import Hours, Job, Machine, Operation
from problems.plant.description.resources import Crew, Material, Tool
from problems.plant.model import Plant

STYLES = ("machining", "lines", "assembly")
MOST_JOBS = 200_000
MATERIALS = ("Steel", "Brass", "Resin")
DAY, WEEK = 1440, 10080


def _weekdays(*spans: tuple[int, int]) -> Hours:
    return Hours(WEEK, [(day * DAY + start, day * DAY + end) for day in range(5) for start, end in spans])


ONE_SHIFT = _weekdays((420, 720), (750, 960))
TWO_SHIFTS = _weekdays((360, 1320))
THREE_SHIFTS = Hours(WEEK, [(360, 5 * DAY + 360)])


def random_plant(
    jobs: int, machines: int | None = None, style: str = "machining", seed: int = 1, *, crews: bool = False
) -> Plant:
    """Make a plant with shifts, downtime, setups and due dates, which as a rule not all jobs can meet.

    Parameters
    ----------
    jobs
        The number of orders. In an assembly, each also has a few parts that are jobs of their own.
    machines
        About how many. The default grows with the orders.
    style
        ``machining``: routes over work centres, with family setups, transport and an oven that may not pause.
        ``lines``: three stages of parallel lines, with changeovers that depend on the sequence.
        ``assembly``: machined parts that meet on benches.
    crews
        Whether the same plant is also short of operators, setters, inspectors, fixtures and materials.
    """
    if style not in STYLES:
        raise unknown("style of plant", style, STYLES)
    if not 1 <= jobs <= MOST_JOBS or seed < 0 or (machines is not None and not 1 <= machines <= MOST_JOBS):
        raise InputError(f"A generated plant has from 1 to {MOST_JOBS:,} jobs and machines, and a seed from 0.")
    rng = np.random.default_rng([seed, jobs, STYLES.index(style)])
    works = _Works(rng, machines or max(9, round(jobs**0.5), jobs // 20), style)
    orders = [works.order(f"J{number}") for number in range(1, jobs + 1)]
    dated, fleet, name = works.dated(orders), works.with_downtime(), f"{style}-{jobs}-{seed}"
    if not crews:
        return Plant(dated, fleet, objective="tardiness", time_unit="minutes", name=name)
    dated = [_with_needs(job, rng) for job in dated]
    return Plant(
        dated,
        fleet,
        crews=_crews(len(fleet)),
        tools=[Tool(f"Fixture {family}", 1 + len(fleet) // 30) for family in works.families],
        materials=[_delivered(material, dated, works.horizon) for material in MATERIALS],
        objective="tardiness",
        time_unit="minutes",
        name=f"crewed-{name}",
    )


def _with_needs(job: Job, rng: np.random.Generator) -> Job:
    route = []
    for step, operation in enumerate(job.operations):
        is_checked, is_clamped, is_set = rng.random(3) < (0.05, 0.15, 0.7)
        needs = {
            "Operators": int(rng.integers(3)) / 2,
            "inspect": int(is_checked),
            f"Fixture {operation.family}": int(is_clamped and operation.family is not None),
            MATERIALS[rng.integers(len(MATERIALS))]: 0 if step or job.after else int(rng.integers(5, 30)),
        }
        needs = {name: amount for name, amount in needs.items() if amount}
        route.append(replace(operation, needs=needs, setup_needs={"Setters": 1} if is_set else {}))
    return replace(job, operations=route)


def _crews(machines: int) -> list[Crew]:
    inspectors = (Crew(f"Inspectors {k}", 1 + machines // 60, hours=TWO_SHIFTS, skills=["inspect"]) for k in (1, 2))
    return [
        Crew("Operators", 1 + machines * 2 // 5, hours=TWO_SHIFTS),
        Crew("Setters", 1 + machines // 8, hours=TWO_SHIFTS),
        *inspectors,
    ]


def _delivered(material: str, jobs: list[Job], horizon: int) -> Material:
    """Two fifths of what is needed are in stock, and the rest comes while the orders do."""
    fifth = 1 + int(sum(job.operations[0].needs.get(material, 0) for job in jobs)) // 5
    return Material(material, 2 * fifth, arrivals=[(horizon * part // 6, fifth) for part in (1, 2, 3)])


Order = list[tuple[str, list[Operation]]]  # Its parts, and last the order itself.


class _Works:
    """Work centres of like machines, and orders that are routed over them."""

    def __init__(self, rng: np.random.Generator, machines: int, style: str) -> None:
        self.rng, self.style = rng, style
        self.families = [f"F{number}" for number in range(1, 9)]
        names = {
            "machining": ["Saw", "Lathe", "Mill", "Drill", "Grinder", "Oven"],
            "lines": ["Mixer", "Filler", "Packer"],
            "assembly": ["Saw", "Lathe", "Mill", "Bench"],
        }[style][-machines:]
        sizes = 1 + rng.multinomial(machines - len(names), np.ones(len(names)) / len(names))
        self.centres = {name: [f"{name} {k + 1}" for k in range(size)] for name, size in zip(names, sizes, strict=True)}
        patterns = [ONE_SHIFT, TWO_SHIFTS, TWO_SHIFTS, THREE_SHIFTS]
        self.hours = {name: TWO_SHIFTS if name == "Oven" else patterns[rng.integers(len(patterns))] for name in names}
        capacity = {name: len(self.centres[name]) * _open_share(self.hours[name]) for name in names}
        self.capacity = sum(capacity.values())
        # A centre with more capacity gets longer operations, so that no one centre decides everything.
        self.pace = {name: np.clip(len(names) * capacity[name] / self.capacity, 0.4, 2.0) for name in names}
        self.horizon = 0

    def _operation(self, centre: str, family: str, minutes: float) -> Operation:
        rng, machines = self.rng, self.centres[centre]
        able = np.sort(rng.choice(len(machines), min(len(machines), int(rng.integers(2, 5))), replace=False))
        on = {machines[at]: 1 + int(minutes * self.pace[centre] * rng.uniform(0.85, 1.15)) for at in able}
        if centre == "Oven":
            return Operation({name: min(time, 600) for name, time in on.items()}, wait=120, unbroken=True)
        if centre == "Bench":
            return Operation(on)
        if self.style == "lines":
            return Operation(on, family=family)
        return Operation(on, family=family, setup=15 * int(rng.integers(1, 6)), wait=30 * (rng.random() < 0.3))

    def _route(self, centres: list[str]) -> list[Operation]:
        family, lot = self.families[self.rng.integers(len(self.families))], self.rng.lognormal(4.6, 0.45)
        return [self._operation(centre, family, lot * self.rng.uniform(0.5, 1.5)) for centre in centres]

    def order(self, name: str) -> Order:
        rng, centres = self.rng, list(self.centres)
        if self.style == "lines":
            return [(name, self._route(centres))]
        if self.style == "machining":
            return [(name, self._route(rng.choice(centres, rng.integers(3, 9)).tolist()))]
        routes = [rng.choice(centres[:-1] or centres, rng.integers(2, 5)).tolist() for _ in range(rng.integers(2, 5))]
        parts = [(f"{name}.{number}", self._route(route)) for number, route in enumerate(routes, 1)]
        return [*parts, (name, self._route(centres[-1:] * 2))]

    def dated(self, orders: list[Order]) -> list[Job]:
        """Orders arrive over the time that their work needs, and are promised for a few times their own length."""
        lengths = [sum(min(op.on.values()) + op.setup for _, route in order for op in route) for order in orders]
        self.horizon = int(sum(lengths) / self.capacity)
        jobs = []
        for (*parts, (name, route)), length in zip(orders, lengths, strict=True):
            release = int(max(0, self.rng.uniform(-0.3, 0.5) * self.horizon))
            due = release + int(2 * length + self.rng.uniform(0.1, 0.7) * self.horizon)
            weight = int(self.rng.choice([1, 1, 2, 4]))
            jobs += [Job(part, steps, release=release) for part, steps in parts]
            jobs.append(Job(name, route, release=release, due=due, weight=weight, after=[part for part, _ in parts]))
        return jobs

    def with_downtime(self) -> list[Machine]:
        rng, machines = self.rng, []
        for centre, names in self.centres.items():
            changeovers = self._changeovers() if self.style == "lines" else {}
            for name in names:
                stop = int(rng.uniform(0, self.horizon))
                closed = [(stop, stop + int(rng.choice([240, 480, DAY])))] if rng.random() < 0.3 else []
                machines.append(Machine(name, hours=self.hours[centre], closed=closed, changeovers=changeovers))
        return machines

    def _changeovers(self) -> dict[str, dict[str, float]]:
        """As from light to dark: going back takes a cleaning."""
        return {
            old: {new: int(self.rng.uniform(20, 60) * (4 if new < old else 1)) for new in self.families if new != old}
            for old in self.families
        }


def _open_share(hours: Hours) -> float:
    return sum(end - start for start, end in hours.open) / hours.every
