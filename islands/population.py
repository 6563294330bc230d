"""A population whose members keep their distance."""

from collections.abc import Iterable

import numpy as np

from operators.space import Space
from problems.problem import Solution


class Population:
    """Solutions, best first, with the distances between them."""

    def __init__(self, space: Space, members: Iterable[Solution] = ()) -> None:
        self.space = space
        self.members: list[Solution] = []
        self.traits: list[np.ndarray] = []
        self.apart = np.zeros((0, 0))
        for member in members:
            self.add(member)

    def __len__(self) -> int:
        return len(self.members)

    def spread(self) -> float:
        """The mean distance between two members."""
        return float(self.apart.sum()) / max(1, len(self) * (len(self) - 1))

    def add(self, solution: Solution) -> int:
        """Add a solution behind those that are at least as good; return its place."""
        traits = self.space.traits(solution)
        distances = self.space.distances(traits, self.traits) if self.traits else np.zeros(0)
        place = sum(member.cost <= solution.cost for member in self.members)
        self.members.insert(place, solution)
        self.traits.insert(place, traits)
        self.apart = np.insert(np.insert(self.apart, place, distances, 0), place, np.insert(distances, place, 0), 1)
        return place

    def admit(self, solution: Solution, size: int, spacing: float) -> bool:
        """Let a solution compete for one of `size` places; return whether it won one.

        Whoever stands nearest to a better member goes first, if that is nearer than `spacing`. Else the worst goes.
        """
        place = self.add(solution)
        if len(self) <= size:
            return True
        room = np.full(len(self), np.inf)
        for member in range(len(self)):
            if room[member] >= spacing:
                np.minimum(room[member + 1 :], self.apart[member, member + 1 :], out=room[member + 1 :])
        loser = int(room.argmin()) if room.min() < spacing else len(self) - 1
        del self.members[loser], self.traits[loser]
        self.apart = np.delete(np.delete(self.apart, loser, 0), loser, 1)
        return loser != place
