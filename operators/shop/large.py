"""The local search of a large job shop: tabu search in windows and, given a whole run, annealing before it.

Peers each anneal the whole schedule, and again and again go on from the mean of their schedules. Chance cancels out in
that, and what they agree on stays. For the tabu search each has a zone, a stretch of time, and they splice their gains.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from operators.chance import seed_from
from operators.shop.graph import TAIL
from operators.shop.local_search import sweeps, windows
from operators.shop.local_search.splicing import splice
from operators.shop.space import MOVE_OVERHEAD, ShopSpace
from operators.space import SLICE_SECONDS, Share, Walk
from problems.problem import Solution, better

ANNEALING = 0.9  # The first share of a long walk.
AVERAGING = 0.8  # The share until which peers take their mean. After it they follow the best.
RECOVERY = 600  # The rounds of sweeps that it takes to make a good schedule of a mean.
RETURN_TO_BEST = 0.98  # From this progress on, a walk whose current schedule is worse goes on from its best.
SWEEP_NANOSECONDS = 28  # For each operation.
FEWEST_ROUNDS = 4  # Of sweeps forth and back in one slice, so that setting them up pays.
SPLICING_SECONDS = 0.75  # Before its end a walk leaves its zone, since no more gains will be spliced.
NEIGHBOURS = 4  # Peers to either side with whose schedules a splice is tried, even if they are worse.
SHIFT = 0.7  # How far the borders between zones move, in zones.
GOLDEN = 0.618034  # Its multiples spread evenly.
WINDOW_FIELDS = len(windows.Window._fields)

Zone = tuple[float, float]  # Where a stretch of the schedule begins and ends, from 0 to 1.
WHOLE: Zone = 0.0, 1.0


class Consensus(NamedTuple):
    """What a long walk remembers while it anneals."""

    rounds: int = 0  # Since it last went on from a mean.
    moments: np.ndarray | None = None  # By operation: their sum over the peers that it has just heard.

    @classmethod
    def of(cls, walk: Walk) -> "Consensus":
        return cls(**walk.memory) if isinstance(walk.memory, dict) else cls()


class LargeShopSearch:
    def __init__(self, space: ShopSpace, width: int) -> None:
        self.space = space
        self.width = width
        self.round_nanoseconds = 2 * SWEEP_NANOSECONDS * space.size

    @cached_property
    def scratch(self) -> sweeps.Sweeps:
        return sweeps.new_sweeps(self.space.graph)

    def improve_long(self, walk: Walk, share: Share) -> Walk:
        """Advance the run's one walk, by annealing or by tabu search, as its age says.

        During tabu search, `walk.current` is the best of the descent under way. It may still be worse than `walk.best`,
        which an earlier descent found.
        """
        began, descent = self.space.work, walk.memory if isinstance(walk.memory, np.ndarray) else None
        has_time_to_splice = walk.effort - walk.age > SPLICING_SECONDS * self.space.pace
        zone = _zone(share) if has_time_to_splice else WHOLE
        if walk.age < ANNEALING * walk.effort:
            current, memory = self._anneal_with_peers(walk)
        elif share.progress >= RETURN_TO_BEST and walk.best.cost < walk.current.cost:
            current, memory = self._descend(walk.best, None, zone)
        else:
            current, memory = self._descend(walk.current, descent, zone)
        best = better(walk.best, current)
        age = walk.age + self.space.work - began
        return Walk(best, current, walk.effort, walk.effort if self.space.meets_goal(best) else age, memory)

    def _anneal_with_peers(self, walk: Walk) -> tuple[Solution, Any]:
        """Anneal for a slice, from the mean of our schedule and of those just heard."""
        (rounds, moments), order = Consensus.of(walk), walk.current.vector
        if moments is not None:
            rounds, order = 0, np.argsort(moments + self._moments(walk.current), kind="stable")
        more = int(np.clip(SLICE_SECONDS * 1e9 / self.round_nanoseconds, FEWEST_ROUNDS, self.space.size))
        return self.anneal(order, walk.age / walk.effort / ANNEALING, more), Consensus(rounds + more)._asdict()

    def _descend(self, start: Solution, memory: np.ndarray | None, zone: Zone) -> tuple[Solution, np.ndarray]:
        """Run a slice of tabu search in windows. The memory holds the window's fields, then the current vector."""
        window, order = (None, ()) if memory is None else np.split(memory, [WINDOW_FIELDS])
        stands = Solution(np.array(order, np.int32), start.cost) if len(order) else start
        walk = self.search_window(Walk(start, stands, 1, 0, window if len(order) else _closed(window)), zone)
        return walk.best, np.concatenate([np.asarray(walk.memory), walk.current.vector])

    def join(self, walk: Walk, other: Solution, share: Share, sender: int | None) -> Walk:
        """Take in a peer's schedule: for the mean while annealing, and afterwards the best splice with our own."""
        walk = walk._replace(best=other) if other.cost < walk.best.cost else walk
        is_better = other.cost < walk.current.cost
        if sender is None:
            return walk
        if walk.age < AVERAGING * walk.effort:
            return self._with_vote(walk, other) if self._can_recover(walk) else walk
        if walk.age < ANNEALING * walk.effort:
            return walk._replace(current=other) if is_better else walk
        if not is_better and abs(sender - share.place) > NEIGHBOURS:
            return walk
        found = splice(self.in_time(walk.current), other, self.space.evaluate)
        if found.cost >= walk.current.cost:
            return walk
        memory = walk.memory[:WINDOW_FIELDS] if isinstance(walk.memory, np.ndarray) else None
        return walk._replace(best=better(walk.best, found), current=found, memory=memory)

    def _can_recover(self, walk: Walk) -> bool:
        """Whether a walk has got over its last mean, and has the time to get over another."""
        nanoseconds_left = (ANNEALING * walk.effort - walk.age) / self.space.pace * 1e9
        rounds = min(Consensus.of(walk).rounds, nanoseconds_left / self.round_nanoseconds)
        return rounds >= RECOVERY

    def _with_vote(self, walk: Walk, other: Solution) -> Walk:
        rounds, moments = Consensus.of(walk)
        moments = self._moments(other) + (0 if moments is None else moments)
        return walk._replace(memory=Consensus(rounds, moments)._asdict())

    def _moments(self, solution: Solution) -> np.ndarray:
        """Return twice the middle of each operation's earliest and latest run, counted back from half the makespan."""
        space = self.space
        space.evaluate(solution.vector)
        return space.finishes().astype(np.int64) - space.graph.time[TAIL, : space.size]

    def in_time(self, solution: Solution) -> Solution:
        """Return the same schedule, listed by the middle of each operation's earliest and latest run."""
        self.space.charge(60 * self.space.size)
        moments = self._moments(solution)
        return Solution(solution.vector[np.argsort(moments[solution.vector], kind="stable")], solution.cost)

    def anneal(self, order: np.ndarray, cooled: float, rounds: int) -> Solution:
        """Sweep forth and back over a schedule, at the temperature for a progress of `cooled`."""
        space, order = self.space, self.space.evaluate(order).vector
        acceptance = sweeps.acceptance_at(cooled, max(1.0, float(space.layout.duration.mean())))
        sweeps.anneal(space.graph, self.scratch, order, rounds, acceptance, seed_from(space.rng))
        space.charge(rounds * self.round_nanoseconds + 10 * space.size)
        return space.evaluate(order)

    def search_window(self, walk: Walk, zone: Zone = WHOLE) -> Walk:
        """Advance tabu search within one window of time. When that is done, draw the next within the zone."""
        space = self.space
        window = windows.Window() if walk.memory is None else windows.Window(*walk.memory.tolist())
        began = space.work
        best, current = walk.best.vector.copy(), walk.current.vector.copy()
        space.evaluate(best if window.done else current)
        if window.done:
            best, window = windows.draw(space.graph, window, self.width, zone, space.rng)
            current = best.copy()
        cost = (MOVE_OVERHEAD + window.high - window.low) / (MOVE_OVERHEAD + space.size)  # Of a move, in work.
        spent = window.spent
        goal, limit = int(max(space.goal, 0)), int(space.slice / cost)
        window = windows.search(space.graph, space.tabu, window, current, best, goal, limit, space.rng)
        space.work += int(cost * (window.spent - spent))
        space.charge(30 * space.size)
        found = space.evaluate(best)
        age = 0 if found.cost < walk.best.cost else walk.age + space.work - began
        age = walk.effort if space.meets_goal(found) else age
        return Walk(found, space.evaluate(current), walk.effort, age, np.array(window))


def _zone(share: Share) -> Zone:
    """Return an island's zone. Borders move each turn, so that they get searched too."""
    shift = (share.turn * GOLDEN % 1 - 0.5) * SHIFT
    begin = share.place + shift if share.place > 0 else 0
    end = share.place + 1 + shift if share.place + 1 < share.peers else share.peers
    return begin / share.peers, end / share.peers


def _closed(window: np.ndarray | None) -> np.ndarray | None:
    """Mark a window as finished, so that the next step draws a new one of the same width and depth."""
    return None if window is None else np.array(windows.Window(*window.tolist())._replace(patience=0))
