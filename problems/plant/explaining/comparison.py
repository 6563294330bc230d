"""How one plan differs from another."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from problems.inputs.doubts import some
from problems.inputs.units import counted
from problems.inputs.values import Label
from problems.plant.description.past import Outcome
from problems.plant.description.wall_clock import spell_length, tidy

NAMED = 5
NOISE = 2e-6  # Of times that have been converted.


class Entry(NamedTuple):
    """A line of a work list. Its `key` is the same in both plans. It is on the lists of its `crews` too."""

    key: Hashable
    machine: Label | None
    start: float
    end: float
    crews: Sequence[str] = ()
    setup_start: float = 0


class Outline(NamedTuple):
    """A plan's open work, and how its orders fare."""

    entries: Sequence[Entry]
    outcomes: Sequence[Outcome]


@dataclass(frozen=True)
class Comparison:
    """How a second plan differs from a first. It prints as ``skerry compare`` does.

    Attributes
    ----------
    changes
        How many operations of both have another machine, or another predecessor on it among those.
    became_late, became_on_time, added, removed
        Orders, by name.
    moved
        Each ``job`` whose finish has moved, the furthest first: when it was done ``before`` and is ``after``, and
        ``by`` how much that is later.
    work_lists
        Each ``machine`` whose list has to be printed again, and whether its ``work`` or only its ``times`` ``differ``.
    totals
        The ``late_orders``, their unweighted ``lateness`` and the ``makespan``, each before and after.
    crew_lists
        As `work_lists`, for each ``crew``.
    """

    changes: int
    became_late: list[Label]
    became_on_time: list[Label]
    added: list[Label]
    removed: list[Label]
    moved: list[dict[str, Any]]
    work_lists: list[dict[str, Any]]
    totals: dict[str, list[float]]
    time_unit: str | None = None
    crew_lists: list[dict[str, Any]] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""
        return asdict(self)

    def summary(self, most: int = NAMED) -> dict[str, str]:
        """Return the differences in words, each with at `most` so many names."""
        shifts = [f"{order['job']} {self.spell_move(order['by'])}" for order in self.moved]
        lists = {kind: [name for name, differ in self.reprints() if differ == kind] for kind in ("work", "times")}
        reprints = [some(lists["work"], most), lists["times"] and f"{some(lists['times'], most)} for the times alone"]
        facts = {
            "changes": counted(self.changes, "operation"),
            "now late": some(self.became_late, most),
            "now on time": some(self.became_on_time, most),
            "new orders": some(self.added, most),
            "gone": some(self.removed, most),
            "finish moved": some(shifts, most),
            "print again": "; ".join(map(str, filter(None, reprints))) or "no work list",
        }
        return {name: text for name, text in facts.items() if text}

    def reprints(self) -> list[tuple[Label, str]]:
        """Return each machine and crew whose list has to be printed again, and what differs in it."""
        lists = {"machine": self.work_lists, "crew": self.crew_lists}
        return [(own[kind], own["differ"]) for kind in lists for own in lists[kind]]

    def spell_move(self, by: float) -> str:
        """Write by how much a finish has moved."""
        return f"{spell_length(abs(by), self.time_unit)} {'later' if by > 0 else 'sooner'}"

    def __repr__(self) -> str:
        facts = {"late orders": "{:,} to {:,}".format(*self.totals["late_orders"])}
        for total in ("lateness", "makespan"):
            facts[total] = " to ".join(spell_length(value, self.time_unit) for value in self.totals[total])
        return "\n".join(f"{name:<13} {text}" for name, text in (facts | self.summary(4 * NAMED)).items())


def compared(first: Outline, second: Outline, unit: str | None) -> Comparison:
    before, after = ({str(outcome.order): outcome for outcome in plan.outcomes} for plan in (first, second))
    pairs = [(before[name], new) for name, new in after.items() if name in before]
    moves = sorted(pairs, key=lambda pair: -abs(pair[1].done - pair[0].done))
    return Comparison(
        changes=_changes(first.entries, second.entries),
        became_late=[new.order for old, new in pairs if new.late > NOISE >= old.late],
        became_on_time=[new.order for old, new in pairs if old.late > NOISE >= new.late],
        added=[new.order for name, new in after.items() if name not in before],
        removed=[old.order for name, old in before.items() if name not in after],
        moved=[
            {"job": new.order, "before": old.done, "after": new.done, "by": tidy(new.done - old.done)}
            for old, new in moves
            if abs(new.done - old.done) > NOISE
        ],
        work_lists=_lists_that_differ(_work_lists(first.entries), _work_lists(second.entries), "machine"),
        totals={name: [value, _totals(second.outcomes)[name]] for name, value in _totals(first.outcomes).items()},
        time_unit=unit,
        crew_lists=_lists_that_differ(_crew_lists(first.entries), _crew_lists(second.entries), "crew"),
    )


def _totals(outcomes: Sequence[Outcome]) -> dict[str, float]:
    late = [outcome.late for outcome in outcomes if outcome.late > NOISE]
    return {"late_orders": len(late), "lateness": tidy(sum(late)), "makespan": max(own.done for own in outcomes)}


def _work_lists(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    lists = defaultdict(list)
    for entry in sorted(filter(_holds_a_machine, entries), key=lambda entry: entry.start):
        lists[str(entry.machine)].append(entry)
    return lists


def _holds_a_machine(entry: Entry) -> bool:
    return entry.end > entry.start and entry.machine is not None


def _crew_lists(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    """A crew has to know where to go and when the setup starts, so those are part of a line."""
    lists = defaultdict(list)
    for entry in sorted((own for own in entries if own.crews), key=lambda own: (own.start, str(own.key))):
        for crew in entry.crews:
            lists[crew].append(Entry((entry.key, str(entry.machine)), crew, entry.setup_start, entry.end))
    return lists


def _changes(first: Sequence[Entry], second: Sequence[Entry]) -> int:
    old, new = ({entry.key for entry in filter(_holds_a_machine, entries)} for entries in (first, second))
    in_both = old & new

    def places(entries: Sequence[Entry]) -> set[tuple[Hashable, str, Hashable]]:
        lists = _work_lists(entry for entry in entries if entry.key in in_both)
        return {
            (e.key, machine, own[at - 1].key if at else None)
            for machine, own in lists.items()
            for at, e in enumerate(own)
        }

    return len(places(second) - places(first))


def _lists_that_differ(
    first: dict[str, list[Entry]], second: dict[str, list[Entry]], kind: str
) -> list[dict[str, Any]]:
    found = []
    for name in sorted({*first, *second}):
        old, new = first.get(name, []), second.get(name, [])
        if [entry.key for entry in old] != [entry.key for entry in new]:
            found.append({kind: (new or old)[0].machine, "differ": "work"})
        elif any(abs(a.start - b.start) + abs(a.end - b.end) > NOISE for a, b in zip(old, new, strict=True)):
            found.append({kind: new[0].machine, "differ": "times"})
    return found
