"""The serial scheme where all that is left over at one time fits into one word, in both directions of time.

Each machine, crew and tool has a field of bits, with a guard bit above it. One subtraction then tries all of a mode's
claims at once: a field that is short borrows its guard.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import NEVER, Index, Int, inline
from operators.plant.serial.network import Network
from problems.plant.timing.numbered import Numbered

WORD = 64
STRETCH_BITS = 20  # A moment is kept with the number of a stretch below it, so that one maximum finds both.
STRETCH = np.dtype(
    [
        ("left", np.uint64),
        ("end", np.int64),
        ("next", np.uint32),
        ("mark", np.uint32),  # Names its end, which passes to another stretch if this one is split.
        ("count", np.int64),  # Of the operations that end at the mark with this stretch's number.
    ]
)


class Packing(NamedTuple):
    claims: np.ndarray  # By mode, like the next.
    duration: np.ndarray
    capacity: np.uint64  # With the guards.
    guards: np.uint64


def fields_of(plant: Numbered) -> dict[tuple[bool, int], tuple[int, int]]:
    """Return the unit and the capacity of each machine, and of each crew or tool, that has to be counted."""
    assert plant.resourced
    used = np.unique(plant.machine[(plant.duration > 0) & (plant.machine != plant.no_machine)])
    units: dict[int, int] = {}
    for demand in {mode.demand for mode in plant.full_modes}:
        for crew, amount in (*demand.crews, *demand.tools):
            units[crew] = int(np.gcd(units.get(crew, 0), amount))
    most = [headcount.most for headcount in plant.resourced.headcounts]
    crews = {(False, crew): (unit, most[crew] // unit) for crew, unit in sorted(units.items())}
    return {(True, machine): (1, 1) for machine in used.tolist()} | crews


def fits_a_word(plant: Numbered) -> bool:
    has_room = sum(1 + capacity.bit_length() for _, capacity in fields_of(plant).values()) <= WORD
    longest = plant.duration.sum() + plant.wait.sum() + plant.earliest.max()
    return has_room and longest < 2**31 and 2 * len(plant.job) + 2 < 1 << STRETCH_BITS


def packing_of(plant: Numbered) -> Packing:
    fields, shifts, capacity, guards = fields_of(plant), {}, 0, 0
    for field, (_, count) in fields.items():
        shifts[field] = guards.bit_length()
        capacity, guards = capacity | count << shifts[field], guards | 1 << shifts[field] + count.bit_length()
    claims = []
    for machine, duration, demand, *_ in plant.full_modes:
        own = [((False, crew), amount) for crew, amount in (*demand.crews, *demand.tools)]
        own += [((True, machine), 1)] if duration and machine != plant.no_machine else []
        claims.append(sum(amount // fields[field][0] << shifts[field] for field, amount in own))
    return Packing(np.array(claims, np.uint64), plant.duration, np.uint64(capacity | guards), np.uint64(guards))


@inline
def clear(packing: Packing, stretches: np.ndarray) -> None:
    """Leave one endless stretch, behind an empty one at time 0."""
    for at in range(2):
        own = stretches[at]
        own.left, own.end, own.next, own.mark, own.count = packing.capacity, at * NEVER, 1, at, 0


@inline
def split(stretches: np.ndarray, stretch: int, moment: int, spare: int) -> None:
    """End a stretch at a moment. If that lies within it, the `spare` one takes its rest."""
    old, new = stretches[stretch], stretches[Index(spare)]
    new.left, new.end, new.next, new.mark, new.count = old.left, old.end, old.next, old.mark, 0
    old.next = Index(spare) if moment < old.end else old.next
    old.mark = Index(spare) if moment < old.end else old.mark
    old.end = moment


@inline
def ready_at(network: Network, direction: int, done: np.ndarray, op: int) -> tuple[int, int]:
    """Return when an operation is ready, and a stretch that ends by then."""
    first, earlier, latest = network.first[direction], network.earlier[direction], 0
    for arc in range(first[op], first[op + Index(1)]):
        latest = max(latest, done[earlier[arc]])
    ready = max(latest >> STRETCH_BITS, network.floor[direction, op]) + network.lead[direction, op]
    return ready, Index(latest & (1 << STRETCH_BITS) - 1)


@inline
def first_fit(packing: Packing, stretches: np.ndarray, before: int, ready: int, mode: int) -> tuple[int, int, int]:
    """Return a mode's start behind a stretch that ends when it is ready, the stretch before it, and its last one."""
    claim, duration, start = packing.claims[mode], packing.duration[mode], ready
    stretch = stretches[before].next
    while duration:
        own = stretches[stretch]
        fits = (own.left - claim) & packing.guards == packing.guards
        start, before = start if fits else own.end, before if fits else stretch
        if own.end >= start + duration:
            return start, before, stretch
        stretch = own.next
    return Int(start), before, before


@inline
def occupy(packing: Packing, stretches: np.ndarray, before: int, last: int, mode: int) -> None:
    while before != last:
        before = stretches[before].next
        stretches[before].left -= packing.claims[mode]
