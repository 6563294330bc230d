"""Annealing by sweeps through a graph in which each operation stands in two queues: its machine's and its worker's.

A sweep meets the operations in order of time. The times behind it are fresh, and the tails ahead do not depend on the
operation at hand, so each of its modes and later places is rated exactly, by the longest path through it. Maxima are
rounded off, which lets paths that are almost as long count too.
"""

from typing import NamedTuple

import numpy as np

from operators.chance import word
from operators.jit import NEVER, Index, Int, copy, inline, kernel
from operators.plant.serial.network import BACKWARD, FORWARD, Network
from operators.shop.local_search.sweeps import NOISE_BITS, soft_max

FURTHEST = 48  # Places by which an operation moves.
LUCKIEST = 4.0  # In temperatures: a mode that would need more noise than this is not looked at.
MODE = np.dtype([("duration", np.float64), ("first", np.uint32), ("second", np.uint32)])  # And its two queues.


class Shop(NamedTuple):
    network: Network
    first_mode: np.ndarray  # By operation. Its modes are sorted by their durations.
    modes: np.ndarray
    noise: np.ndarray


class Sweep(NamedTuple):
    """Operation `op` has the seats `2 * op` and `2 * op + 1`. One more operation, with no tail, ends every queue."""

    line: np.ndarray
    place: np.ndarray  # By operation, like the next four.
    modes: np.ndarray
    times: np.ndarray  # By direction too: when it ends.
    exact: np.ndarray  # Its end, without rounding.
    met: np.ndarray  # The last sweep that has moved it.
    behind: np.ndarray  # By seat: the next in its queue. Behind those seats come the queues' heads.
    free: np.ndarray  # By queue, in three rows: when it is free, the same exactly, and further ahead.


class Acceptance(NamedTuple):
    temperature: float
    softness: float
    load_price: float  # Of a tick that a mode takes.


class Place(NamedTuple):
    mode: int
    place: int  # In the line.
    first: int  # The seats or heads behind which it sits.
    second: int


@inline
def ready_at(network: Network, direction: int, ends: np.ndarray, op: int) -> float:
    """Return when an operation is ready, by the ends of those before it."""
    ready = float(network.floor[direction, op])
    for arc in range(network.first[direction, op], network.first[direction, op + Index(1)]):
        earlier = network.earlier[direction, arc]
        ready = max(ready, ends[earlier] + network.lag[direction, earlier])
    return ready + network.lead[direction, op]


@inline
def end_after(shop: Shop, sweep: Sweep, direction: int, op: int, one: float, other: float, softness: float) -> float:
    """Return when an operation ends, given when its two queues are free."""
    ready = ready_at(shop.network, direction, sweep.times[direction], op)
    return soft_max(ready, soft_max(one, other, softness), softness) + shop.modes[sweep.modes[op]].duration


@inline
def look_ahead(shop: Shop, sweep: Sweep, direction: int, place: int, softness: float) -> int:
    """Time the operations behind a place as if that were empty, up to its first successor. Return where that is."""
    network, op, free = shop.network, sweep.line[place], sweep.free[2]
    stop = min(len(sweep.line), place + FURTHEST)
    for arc in range(network.first[1 - direction, op], network.first[1 - direction, op + Index(1)]):
        stop = min(stop, sweep.place[network.earlier[1 - direction, arc]])
    for other in sweep.line[place + 1 : stop]:
        mode = shop.modes[sweep.modes[other]]
        free[mode.first], free[mode.second] = sweep.free[0, mode.first], sweep.free[0, mode.second]
    for other in sweep.line[place + 1 : stop]:
        mode = shop.modes[sweep.modes[other]]
        end = end_after(shop, sweep, direction, other, free[mode.first], free[mode.second], softness)
        sweep.times[direction, other] = free[mode.first] = free[mode.second] = end
    return stop


@inline
def best_place(shop: Shop, sweep: Sweep, direction: int, place: int, acceptance: Acceptance, seed: np.ndarray) -> Place:
    """Draw a mode and a place for the operation that has just left its queues."""
    temperature, softness, load_price = acceptance
    op, ends, tails, heads = sweep.line[place], sweep.times[direction], sweep.times[1 - direction], 2 * len(sweep.place)
    ready, rest = ready_at(shop.network, direction, ends, op), ready_at(shop.network, 1 - direction, tails, op)
    stop = look_ahead(shop, sweep, direction, place, softness)
    best, lowest = Place(Int(0), Int(0), Int(0), Int(0)), np.inf
    for index in range(shop.first_mode[op], shop.first_mode[op + Index(1)]):
        mode = shop.modes[index]
        own = (1 + load_price) * mode.duration
        if ready + own + rest - LUCKIEST * temperature > lowest:
            break
        first, second, at = Int(heads + mode.first), Int(heads + mode.second), place
        one, other = sweep.free[0, mode.first], sweep.free[0, mode.second]
        while True:
            start = soft_max(ready, soft_max(one, other, softness), softness)
            if start + own + rest - LUCKIEST * temperature > lowest:
                break
            left, right = sweep.behind[Index(first)], sweep.behind[Index(second)]
            tail = soft_max(rest, soft_max(tails[left >> 1], tails[right >> 1], softness), softness)
            cost = start + own + tail - temperature * shop.noise[word(seed) >> np.uint64(64 - NOISE_BITS)]
            if cost < lowest:
                best, lowest = Place(Int(index), at, first, second), cost
            at = min(sweep.place[left >> 1], sweep.place[right >> 1])
            if at >= stop:
                break
            if sweep.place[left >> 1] == at:
                first, one = Int(left), ends[left >> 1]
            if sweep.place[right >> 1] == at:
                second, other = Int(right), ends[right >> 1]
    return best


@inline
def sit(sweep: Sweep, seat: int, before: int) -> None:
    sweep.behind[Index(seat)], sweep.behind[Index(before)] = sweep.behind[Index(before)], seat


@inline
def move(shop: Shop, sweep: Sweep, direction: int, place: int, goal: Place, softness: float) -> None:
    """Put the operation at a place into the queues further on, and bring the tails up to there up to date."""
    op, tails = sweep.line[place], sweep.times[1 - direction]
    sit(sweep, 2 * op, goal.first)
    sit(sweep, 2 * op + 1, goal.second)
    for at in range(goal.place, place - 1, -1):
        sweep.line[at], op = op, sweep.line[at]
        own = sweep.line[at]
        one, other = tails[sweep.behind[2 * own] >> 1], tails[sweep.behind[2 * own + 1] >> 1]
        sweep.place[own], tails[own] = at, end_after(shop, sweep, 1 - direction, own, one, other, softness)


@inline
def line_up(shop: Shop, sweep: Sweep, direction: int) -> None:
    """Turn the line round, sort it by the tails, and fill the queues."""
    line, tails, heads = sweep.line, sweep.times[1 - direction], 2 * len(sweep.place)
    for place in range(len(line) // 2):
        line[place], line[len(line) - 1 - place] = line[len(line) - 1 - place], line[place]
    for place in range(1, len(line)):
        op, at = line[place], place
        while at > 0 and tails[line[at - 1]] < tails[op]:
            line[at], at = line[at - 1], at - 1
        line[at] = op
    sweep.behind[heads:], sweep.free[:2] = 2 * len(line), 0
    for place in range(len(line) - 1, -1, -1):
        op = line[place]
        sweep.place[op] = place
        sit(sweep, 2 * op, heads + shop.modes[sweep.modes[op]].first)
        sit(sweep, 2 * op + 1, heads + shop.modes[sweep.modes[op]].second)


@kernel
def anneal(
    shop: Shop, sweep: Sweep, best: np.ndarray, record: int, rounds: int, acceptance: Acceptance, seed: np.ndarray
) -> int:
    """Sweep back and forth, and return the record. If that is new, the two rows of `best` have its modes and ends."""
    size, heads, softness = len(sweep.line), 2 * len(sweep.place), acceptance.softness
    sweep.met[:], sweep.place[size] = 0, NEVER
    for number in range(2 * rounds + 1):  # The first only times the line.
        direction, place, makespan = BACKWARD if number % 2 else FORWARD, 0, 0.0
        if number:
            line_up(shop, sweep, direction)
        while place < size:
            op = sweep.line[place]
            if number:
                mode = shop.modes[sweep.modes[op]]
                sweep.behind[heads + mode.first], sweep.behind[heads + mode.second] = (
                    sweep.behind[2 * op],
                    sweep.behind[2 * op + 1],
                )
            if sweep.met[op] < number:
                goal = best_place(shop, sweep, direction, place, acceptance, seed)
                sweep.met[op], sweep.modes[op] = number, goal.mode
                if goal.place > place:
                    move(shop, sweep, direction, place, goal, softness)
                    continue
            mode, free, exact = shop.modes[sweep.modes[op]], sweep.free[0], sweep.free[1]
            end = end_after(shop, sweep, direction, op, free[mode.first], free[mode.second], softness)
            sweep.times[direction, op] = free[mode.first] = free[mode.second] = end
            if direction == FORWARD:
                ready = ready_at(shop.network, direction, sweep.exact, op)
                end = max(ready, exact[mode.first], exact[mode.second]) + mode.duration
                sweep.exact[op] = exact[mode.first] = exact[mode.second] = end
                makespan = max(makespan, end + shop.network.lag[direction, op])
            place += 1
        if direction == FORWARD and makespan < record:
            record = Int(makespan)
            copy(sweep.modes, best[0])
            copy(sweep.exact, best[1])
    return record
