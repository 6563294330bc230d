"""The local search of a large job shop: tabu search in windows and, given a whole run, annealing before it.

Peers take one walk together. Each works on its own zone, a stretch of time, and takes the others' zones from them.
"""

from functools import cached_property

import numpy as np

from operators import permutations
from operators.chance import seed_from
from operators.shop.graph import TAIL
from operators.shop.local_search import sweeps, windows
from operators.shop.local_search.splicing import splice
from operators.shop.space import MOVE_OVERHEAD, ShopSpace
from operators.space import SLICE_SECONDS, Share, Walk
from problems.problem import Solution, better

ANNEALINGS = (0.02, 0.09), (0.12, 0.85)  # From and to which progress. The short one gives a good schedule early.
RETURN_TO_BEST = 0.97  # From this progress on, a walk whose current schedule is worse goes on from its best.
SWEEP_NANOSECONDS = 28  # For each operation.
FEWEST_ROUNDS = 4  # Of sweeps forth and back in one slice, so that setting them up pays.
TEAM = 8  # The most peers that anneal one schedule. More form several teams,
MOST_COOPERATING = 24  # and above this each anneals alone, since not all would hear each other in every epoch.
NEIGHBOURS = 4  # Peers to either side with whose schedules a splice is tried, even if they are worse.
SHIFT = 0.7  # How far the borders between zones move, in zones.
GOLDEN = 0.618034  # Its multiples spread evenly.
WINDOW_FIELDS = len(windows.Window._fields)


class LargeShopSearch:
    def __init__(self, space: ShopSpace, width: int) -> None:
        self.space = space
        self.width = width

    @cached_property
    def scratch(self) -> sweeps.Sweeps:
        return sweeps.new_sweeps(self.space.graph)

    def improve_long(self, walk: Walk, share: Share) -> Walk:
        """Advance the run's one walk within this island's zone: by annealing or by tabu search, as progress says.

        During tabu search, `walk.current` is the best of the descent under way. It may still be worse than `walk.best`,
        which an earlier descent found.
        """
        began = self.space.work
        if (cooled := _cooled(share.progress)) is not None:
            current, memory = self.anneal(walk.current, cooled, _zone(self._in_team(share))), None
        elif share.progress >= RETURN_TO_BEST and walk.best.cost < walk.current.cost:
            current, memory = self._descend(walk.best, None, share)
        else:
            current, memory = self._descend(walk.current, walk.memory, share)
        best = better(walk.best, current)
        age = walk.effort if self.space.meets_goal(best) else walk.age + self.space.work - began
        return Walk(best, current, walk.effort, age, memory)

    def _descend(self, start: Solution, memory: np.ndarray | None, share: Share) -> tuple[Solution, np.ndarray]:
        """Run a slice of tabu search in windows. The memory holds the window's fields, then the current vector."""
        window, order = (None, ()) if memory is None else np.split(memory, [WINDOW_FIELDS])
        stands = Solution(np.array(order, np.int32), start.cost) if len(order) else start
        walk = self.search_window(Walk(start, stands, 1, 0, window if len(order) else _closed(window)), _zone(share))
        return walk.best, np.concatenate([np.asarray(walk.memory), walk.current.vector])

    def join(self, walk: Walk, other: Solution, share: Share, sender: int | None) -> Walk:
        """Take in a peer's schedule: its zone while annealing, and afterwards the best splice with our own."""
        walk = walk._replace(best=other) if other.cost < walk.best.cost else walk
        if sender is None or sender >= share.peers:
            return walk
        if _cooled(share.progress) is not None:
            team = self._in_team(share)
            theirs = team._replace(place=team.place + sender - share.place)
            if not 0 <= theirs.place < team.peers:
                return walk
            found = self._graft(walk.current, other, _zone(theirs))
        elif other.cost < walk.current.cost or abs(sender - share.place) <= NEIGHBOURS:
            found = splice(self.in_time(walk.current), other, self.space.evaluate)
            if found.cost >= walk.current.cost:
                return walk
        else:
            return walk
        memory = None if walk.memory is None else walk.memory[:WINDOW_FIELDS]
        return walk._replace(best=better(walk.best, found), current=found, memory=memory)

    def _in_team(self, share: Share) -> Share:
        """Return an island's place and number of peers within the team with which it anneals."""
        most = min(TEAM, max(1, self.space.size // windows.NARROWEST)) if share.peers <= MOST_COOPERATING else 1
        teams = np.array_split(np.arange(share.peers), -(-share.peers // most))
        team = next(team for team in teams if team[-1] >= share.place)
        return share._replace(place=share.place - int(team[0]), peers=len(team))

    def _graft(self, own: Solution, other: Solution, zone: tuple[float, float]) -> Solution:
        """Take over a zone of another schedule, for better or worse: while they are hot, makespans say little."""
        low, high = self._bounds(zone)
        mine = self.in_time(own).vector
        up_to_high = permutations.crossover(mine, other.vector, 0, low)
        return self.space.evaluate(permutations.crossover(up_to_high, mine, 0, high))

    def _bounds(self, zone: tuple[float, float]) -> tuple[int, int]:
        begin, end = zone
        return int(begin * self.space.size), int(end * self.space.size)

    def in_time(self, solution: Solution) -> Solution:
        """Return the same schedule, listed by the middle of each operation's earliest and latest start."""
        space = self.space
        space.charge(60 * space.size)
        moments = space.starts(solution).astype(np.int64) - space.graph.time[TAIL, : space.size]
        return Solution(solution.vector[np.argsort(moments[solution.vector], kind="stable")], solution.cost)

    def anneal(self, solution: Solution, cooled: float, zone: tuple[float, float]) -> Solution:
        """Sweep over one zone of a schedule for a slice, at the temperature for a progress of `cooled`."""
        space = self.space
        low, high = self._bounds(zone)
        order = space.evaluate((solution if high - low == space.size else self.in_time(solution)).vector).vector
        round_nanoseconds = 2 * SWEEP_NANOSECONDS * (high - low)
        rounds = int(np.clip(SLICE_SECONDS * 1e9 / round_nanoseconds, FEWEST_ROUNDS, space.size))
        acceptance = sweeps.acceptance_at(cooled, max(1.0, float(space.layout.duration.mean())))
        sweeps.anneal(space.graph, self.scratch, order[low:high], rounds, acceptance, seed_from(space.rng))
        space.charge(rounds * round_nanoseconds + 10 * space.size)
        return space.evaluate(order)

    def search_window(self, walk: Walk, zone: tuple[float, float] = (0.0, 1.0)) -> Walk:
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


def _cooled(progress: float) -> float | None:
    """Return how far the annealing under way has got, from 0 to 1, or None between annealings."""
    return next(((progress - begin) / (end - begin) for begin, end in ANNEALINGS if begin <= progress < end), None)


def _zone(share: Share) -> tuple[float, float]:
    """Where an island's zone begins and ends, from 0 to 1. Borders move each turn, so that they get searched too."""
    shift = (share.turn * GOLDEN % 1 - 0.5) * SHIFT
    begin = share.place + shift if share.place > 0 else 0
    end = share.place + 1 + shift if share.place + 1 < share.peers else share.peers
    return begin / share.peers, end / share.peers


def _closed(window: np.ndarray | None) -> np.ndarray | None:
    """Mark a window as finished, so that the next step draws a new one of the same width and depth."""
    return None if window is None else np.array(windows.Window(*window.tolist())._replace(patience=0))
