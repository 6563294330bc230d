"""A genetic algorithm on orders of operations, in which each child is justified to the right and to the left.

A child has the operations that its father starts within some span of time in his order and modes, and the rest in its
mother's. Members keep a distance, which shrinks as the walk goes on.
"""

from typing import NamedTuple

import numpy as np

from operators.chance import below, uniform
from operators.jit import NEVER, Index, Int, copy, inline, kernel
from operators.plant.searches.projects.packing import STRETCH_BITS, Packing, clear, first_fit, occupy, ready_at, split
from operators.plant.serial.network import BACKWARD, FORWARD, Network

SHORT = 1 << 32  # What a plan costs that runs out of a material, for each unit of that.
REPAIRS = 4  # Tries for each operation.
SHIFTS, SWITCHES = 2.0, 1.0  # The mean number of a child's operations that are shifted, and that get another mode.
HURRY = 0.3  # The chance that an operation is tried in another mode as it is placed.
WINDOW = 0.7  # The most of the operations that come from the father.
SLACK = 0.1  # A child is given up once it is longer than the worst member by this share, over its passes squared.


class Project(NamedTuple):
    network: Network
    packing: Packing
    first_mode: np.ndarray  # By operation.
    takes: np.ndarray  # By mode and material.
    budgets: np.ndarray


class Population(NamedTuple):
    """All go by member."""

    orders: np.ndarray  # And by direction: the operations in an order in which they start.
    modes: np.ndarray  # By operation, like the next.
    starts: np.ndarray
    costs: np.ndarray  # NEVER where there is no member yet.


class Child(NamedTuple):
    orders: np.ndarray  # By direction.
    modes: np.ndarray  # By operation, like the next three.
    starts: np.ndarray  # By direction too.
    done: np.ndarray
    ends_in: np.ndarray  # The mark of its end.
    stretches: np.ndarray
    spent: np.ndarray  # By material.


@inline
def excess(project: Project, spent: np.ndarray, old: int, new: int) -> int:
    """Return by how much the materials would run out, with one mode in place of another."""
    total = 0
    for material in range(len(spent)):
        total += max(
            0, spent[material] + project.takes[new, material] - project.takes[old, material] - project.budgets[material]
        )
    return total


@inline
def switch(project: Project, child: Child, op: int, mode: int) -> None:
    for material in range(len(child.spent)):
        child.spent[material] += project.takes[mode, material] - project.takes[child.modes[op], material]
    child.modes[op] = mode


@inline
def any_mode(project: Project, op: int, seed: np.ndarray) -> int:
    return Index(project.first_mode[op] + below(seed, project.first_mode[op + Index(1)] - project.first_mode[op]))


@inline
def justify(project: Project, child: Child, direction: int, hurry: float, seed: np.ndarray) -> int:
    """Place the child in one direction, and sort it by its ends for the other. Return its makespan."""
    network, packing, stretches, order = project.network, project.packing, child.stretches, child.orders[direction]
    clear(packing, stretches)
    spare, makespan = 2, 0
    for op in order:
        ready, before = ready_at(network, direction, child.done, op)
        while stretches[before].end < ready:
            before = stretches[before].next
        if stretches[before].end > ready:
            split(stretches, before, ready, spare)
        mode = child.modes[op]
        start, behind, last = first_fit(packing, stretches, before, ready, mode)
        if hurry and uniform(seed) < hurry:
            other = any_mode(project, op, seed)
            if other != mode and excess(project, child.spent, mode, other) <= excess(project, child.spent, mode, mode):
                found = first_fit(packing, stretches, before, ready, other)
                if found[0] + packing.duration[other] < start + packing.duration[mode]:
                    switch(project, child, op, other)
                    mode, (start, behind, last) = other, found
        end = start + packing.duration[mode]
        split(stretches, last, end, spare + 1)
        occupy(packing, stretches, behind, last, mode)
        stretches[stretches[last].mark].count += 1
        spare, done = spare + 2, end + network.lag[direction, op]
        child.starts[direction, op], child.ends_in[op] = start, stretches[last].mark
        child.done[op] = done << STRETCH_BITS | last
        makespan = max(makespan, done + network.floor[1 - direction, op])
    stretch, place = Index(0), len(order)
    while place:
        tally = stretches[stretches[stretch].mark]
        tally.count, place = place, place - tally.count
        stretch = stretches[stretch].next
    for op in order:
        stretches[child.ends_in[op]].count -= 1
        child.orders[1 - direction, stretches[child.ends_in[op]].count] = op
    return makespan


@inline
def shift(network: Network, direction: int, order: np.ndarray, seed: np.ndarray) -> None:
    """Move a random operation up or down the order, but no further than precedence allows."""
    place, step = below(seed, len(order)), 1 - 2 * below(seed, 2)
    op, side = order[place], direction if step < 0 else 1 - direction
    for _ in range(1 + below(seed, len(order) // 4 + 1)):
        if not 0 <= place + step < len(order):
            break
        is_bound = False
        for arc in range(network.first[side, op], network.first[side, op + Index(1)]):
            is_bound |= network.earlier[side, arc] == order[place + step]
        if is_bound:
            break
        order[place], place = order[place + step], place + step
    order[place] = op


@inline
def cross(population: Population, child: Child, mother: int, father: int, direction: int, seed: np.ndarray) -> None:
    """Fill the child with the mother's first operations, then some of the father's, and then the mother's rest."""
    size, filled = len(child.modes), 0
    length = Int(size * WINDOW * uniform(seed)) + 1
    low = max(0, below(seed, size + length // 2) - length)
    child.done[:] = 0
    for parent, stop in ((mother, low), (father, min(size, low + length)), (mother, size)):
        for op in population.orders[parent, direction]:
            if filled == stop:
                break
            if not child.done[op]:
                child.orders[direction, filled], child.modes[op], child.done[op] = op, population.modes[parent, op], 1
                filled += 1


@inline
def mutate(project: Project, child: Child, direction: int, shifts: int, switches: int, seed: np.ndarray) -> None:
    """Make some random changes, and then more of modes until the materials last."""
    size = len(child.modes)
    for _ in range(shifts):
        shift(project.network, direction, child.orders[direction], seed)
    for material in range(len(child.spent)):
        child.spent[material] = 0
        for mode in child.modes:
            child.spent[material] += project.takes[mode, material]
    for turn in range(switches + REPAIRS * size):
        op = Index(below(seed, size))
        mode, other = child.modes[op], any_mode(project, op, seed)
        short = excess(project, child.spent, mode, mode)
        if turn < switches or excess(project, child.spent, mode, other) < short:
            switch(project, child, op, other)
        elif not short:
            break


@inline
def place_for(population: Population, child: Child, cost: int, spacing: float) -> int:
    """Return the member that a child replaces: one that is too near and no better, or else the worst. Or -1."""
    worst, near = 0, -1
    for member in range(len(population.costs)):
        worst = member if population.costs[member] > population.costs[worst] else worst
    if cost > population.costs[worst]:
        return -1
    for member in range(len(population.costs)):
        distance, starts = np.int32(0), population.starts[member]
        for op in range(len(starts)):
            distance = np.int32(
                distance + min(np.int32(1 << 14), np.int32(abs(np.int32(starts[op] - child.starts[FORWARD, op]))))
            )
        if distance <= spacing and population.costs[member] < NEVER:
            if population.costs[member] < cost:
                return -1
            if near >= 0:
                population.costs[near] = SHORT - 1
            near = member
    return near if near >= 0 else worst


@inline
def draw(population: Population, seed: np.ndarray) -> int:
    one, other = below(seed, len(population.costs)), below(seed, len(population.costs))
    return one if population.costs[one] <= population.costs[other] else other


@kernel
def breed(
    project: Project, population: Population, child: Child, spacing: float, passes: int, seed: np.ndarray
) -> None:
    """Let the child compete as it is, and then breed for so many passes. Members keep a `spacing`."""
    is_first, has_modes = True, len(project.takes) > len(child.modes)
    while passes > 0:
        direction, worst = Int(FORWARD), 0
        for cost in population.costs:
            worst = max(worst, cost if cost != SHORT - 1 else 0)
        shifts = switches = 0 if is_first else min(len(child.modes), len(population.costs))
        if not is_first and worst < NEVER:
            direction = below(seed, 2)
            cross(population, child, draw(population, seed), draw(population, seed), direction, seed)
            shifts, switches = Int(2 * SHIFTS * uniform(seed) + 0.5), Int(2 * SWITCHES * uniform(seed) + 0.5)
        mutate(project, child, direction, shifts, switches * has_modes, seed)
        makespan, turns, is_first = NEVER, 0, False
        while True:
            before = makespan
            makespan = justify(project, child, direction, HURRY * has_modes * (turns > 0), seed)
            direction, turns, passes = 1 - direction, turns + 1, passes - 1
            if turns > 1 and makespan > worst * (1 + SLACK / turns**2):
                break
            if turns > 1 and direction == BACKWARD and makespan >= before:
                cost = makespan + SHORT * min(SHORT >> 4, excess(project, child.spent, 0, 0))
                member = place_for(population, child, cost, spacing)
                if member >= 0:
                    for side in range(2):
                        copy(child.orders[side], population.orders[member, side])
                    copy(child.modes, population.modes[member])
                    copy(child.starts[FORWARD], population.starts[member])
                    population.costs[member] = cost
                break
