"""What a plant is made of, in the user's labels and units. Each part checks its own values."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

from problems.errors import InputError
from problems.inputs.values import Label, as_label, as_time, is_collection

Span = tuple[float, float]
StaffedSpan = tuple[float, ...]  # From, to and perhaps a headcount.
Needs = Mapping[str, float]


@dataclass(frozen=True, slots=True)
class Mode:
    """One way to do an operation.

    Parameters
    ----------
    machine
        The default is none.
    needs
        They are added to the operation's, and win where both have a name.
    """

    duration: float
    _: KW_ONLY
    machine: Label | None = None
    needs: Needs = field(default_factory=dict)

    def __post_init__(self) -> None:
        machine = None if self.machine is None else as_label(self.machine, "A machine")
        settle(
            self, duration=as_time(self.duration, "The duration"), machine=machine, needs=_needs(self.needs, "needs")
        )


class Way(NamedTuple):
    """A machine or None, the duration there, and all that the operation then needs."""

    machine: Label | None
    duration: float
    needs: Needs


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of a job.

    Parameters
    ----------
    on
        The machines that can do it, each with the open time that it takes there. With a duration of 0 it needs
        neither the machine nor a setup.
    duration
        In place of `on`, if it needs no machine.
    modes
        In place of `on`: each a `Mode`, of which one is chosen.
    needs
        How much it needs of crews, skills, tools and materials, by name. 0.5 is one operator who tends two machines.
    setup_needs
        The crews or skills that its setup needs.
    family
        Operations of one family need no setup between them.
    setup
        The machine's time to prepare for it, unless the machine's changeovers say otherwise.
    wait
        Elapsed time after it, open or not, before the job goes on or is done.
    unbroken
        It may not pause while its machine is closed.
    step
        Its number in the routing. A new plan finds it in the old one by that, also after others have left the job.
    partly_done
        Its durations are what is left of it. If it has begun, they count from when the new plan is made.
    """

    on: Mapping[Any, float] = field(default_factory=dict)
    _: KW_ONLY
    duration: float | None = None
    modes: Sequence[Mode] = ()
    needs: Needs = field(default_factory=dict)
    setup_needs: Needs = field(default_factory=dict)
    family: str | None = None
    setup: float = 0
    wait: float = 0
    unbroken: bool = False
    step: Label | None = field(default=None, compare=False)
    partly_done: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.on, Mapping):
            raise InputError(f"'on' must map machines to durations, as in {{'Saw': 15}}, not {self.on!r:.60}.")
        if not self.on or self.duration is not None or self.modes != () or self.needs != {} or self.setup_needs != {}:
            self._settle_the_ways()
        for name, flag in (("unbroken", self.unbroken), ("partly_done", self.partly_done)):
            if flag not in (True, False):
                raise InputError(f"{name!r} must be true or false, not {flag!r}.")
        if self.step is not None:
            settle(self, step=as_label(self.step, "A step"))
        settle(
            self,
            on={as_label(machine, "A machine"): as_time(time, "The duration") for machine, time in self.on.items()},
            family=_family(self.family),
            setup=as_time(self.setup, "The setup"),
            wait=as_time(self.wait, "The wait"),
            unbroken=bool(self.unbroken),
        )

    def _settle_the_ways(self) -> None:
        settle(
            self,
            duration=None if self.duration is None else as_time(self.duration, "The duration"),
            modes=parts_of(self.modes, Mode, "The modes"),
            needs=_needs(self.needs, "needs"),
            setup_needs=_needs(self.setup_needs, "setup_needs"),
        )
        given = [
            name
            for name, own in (("on", self.on), ("duration", self.duration is not None), ("modes", self.modes))
            if own
        ]
        if not given:
            raise InputError("It has no machine: 'on' is missing or empty. If it needs none, give a 'duration'.")
        if len(given) > 1:
            raise InputError(f"It has both {given[0]!r} and {given[1]!r}. Give one of them.")

    @property
    def is_plain(self) -> bool:
        """Whether all that it needs is one of the machines in `on`."""
        return bool(self.on) and not (self.needs or self.setup_needs)

    def ways(self) -> list[Way]:
        """List the ways to do it, whichever of `on`, `duration` and `modes` gives them."""
        if self.modes:
            return [Way(mode.machine, mode.duration, {**self.needs, **mode.needs}) for mode in self.modes]
        if self.duration is not None:
            return [Way(None, self.duration, self.needs)]
        return [Way(machine, duration, self.needs) for machine, duration in self.on.items()]

    def machines(self) -> Collection[Label | None]:
        """Name those that can do it. None stands for doing without."""
        return self.on or dict.fromkeys(way.machine for way in self.ways())

    def way_on(self, machine: Label | None, mode: int | None = None) -> Way | None:
        """Return the way on a machine, if there is one. Among several it is the `mode`, or else the first."""
        ways = self.ways()
        chosen = ways[mode : mode + 1] if self.modes and mode is not None and mode >= 0 else []
        return next((way for way in (*chosen, *ways) if way.machine == machine), None)


@dataclass(frozen=True, slots=True)
class Job:
    """An order, or a part of one: operations that follow each other.

    Parameters
    ----------
    release
        It cannot start before this.
    due
        When it should be done. Without one it is never late. A negative one has already passed.
    weight
        How much its lateness or its flow time counts.
    after
        The names of the jobs that must be done before it starts.
    """

    name: Label
    operations: Sequence[Operation]
    _: KW_ONLY
    release: float = 0
    due: float | None = None
    weight: float = 1
    after: Sequence[Label] = ()

    def __post_init__(self) -> None:
        name = as_label(self.name, "A job")
        operations = parts_of(self.operations, Operation, f"The operations of job {name}")
        if not operations:
            raise InputError(f"Job {name} has no operations.")
        parts = self.after if is_collection(self.after) else [self.after]
        settle(
            self,
            name=name,
            operations=operations,
            release=as_time(self.release, f"Job {name}: the release"),
            due=None if self.due is None else as_time(self.due, f"Job {name}: the due date", signed=True),
            weight=as_time(self.weight, f"Job {name}: the weight"),
            after=tuple(dict.fromkeys(as_label(part, f"Job {name}: a job in 'after'") for part in parts)),
        )


@dataclass(frozen=True, slots=True)
class Hours:
    """Opening hours that repeat for ever.

    Parameters
    ----------
    every
        The period, such as 10080 minutes for a week. The first begins at time 0.
    open
        The ``(from, to)`` spans of each period in which the machine works. A crew's may end in a headcount.
    """

    every: float
    open: Sequence[StaffedSpan]

    def __post_init__(self) -> None:
        every, spans = as_time(self.every, "The period 'every'"), spans_of(self.open, "An open span", staffed=True)
        if every == 0:
            raise InputError("The period 'every' must be above 0.")
        for start, end, *_ in spans:
            if end > every:
                raise InputError(f"The open span {start} to {end} ends after the period of {every}. Split it in two.")
        settle(self, every=every, open=spans)

    @property
    def spans(self) -> list[Span]:
        """The open spans, without their headcounts."""
        return [(span[0], span[1]) for span in self.open]


@dataclass(frozen=True, slots=True)
class Machine:
    """A machine with a calendar or changeovers. Any other needs no entry.

    Parameters
    ----------
    hours
        When it works. The default is always.
    closed
        ``(from, to)`` spans in which it does not.
    overtime
        ``(from, to)`` spans in which it works outside its `hours`, unless it is `closed`.
    mounted
        The family that it is set up for at first.
    changeovers
        The setup from one family to another, as ``{"steel": {"brass": 20}}``.
    """

    name: Label
    _: KW_ONLY
    hours: Hours | None = None
    closed: Sequence[Span] = ()
    overtime: Sequence[Span] = ()
    mounted: str | None = None
    changeovers: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        name = as_label(self.name, "A machine")
        if self.hours is not None and not isinstance(self.hours, Hours):
            raise InputError(f"Machine {name}: the hours must be skerry.Hours, not {self.hours!r:.60}.")
        if self.hours is not None:
            spans_of(self.hours.open, f"Machine {name}: an open span")
        rows = self.changeovers
        if not isinstance(rows, Mapping) or not all(isinstance(row, Mapping) for row in rows.values()):
            raise InputError(f"Machine {name}: changeovers must look like {{'steel': {{'brass': 20}}}}.")
        what = f"Machine {name}: a changeover"
        settle(
            self,
            name=name,
            closed=spans_of(self.closed, f"Machine {name}: a closed span"),
            overtime=spans_of(self.overtime, f"Machine {name}: a span of overtime"),
            mounted=_family(self.mounted),
            changeovers={
                str(as_label(old, what)): {str(as_label(new, what)): as_time(time, what) for new, time in row.items()}
                for old, row in rows.items()
            },
        )


def parts_of(given: Any, kind: type, what: str) -> tuple[Any, ...]:
    parts = tuple(given) if is_collection(given) else (None,)
    if not all(isinstance(part, kind) for part in parts):
        raise InputError(f"{what} must be a list of skerry.{kind.__name__}.")
    return parts


def settle(part: object, **values: Any) -> None:
    """Put a frozen part's values into their one form."""
    for name, value in values.items():
        object.__setattr__(part, name, value)


def _family(given: Any) -> str | None:
    return None if given is None else str(as_label(given, "A family"))


def _needs(given: Any, key: str) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise InputError(f"{key!r} must map names to amounts, as in {{'Operators': 1}}, not {given!r:.60}.")
    return {str(as_label(name, "A need")): as_time(amount, f"The need of {name}") for name, amount in given.items()}


def spans_of(given: Iterable[Any], what: str, staffed: bool = False) -> tuple[StaffedSpan, ...]:
    """Check spans of time. One that is `staffed` may end in a headcount."""
    spans = []
    for span in given if is_collection(given) else [given]:
        if not is_collection(span) or len(ends := tuple(span)) not in (2, 2 + staffed):
            raise InputError(f"{what} must be a pair of times, from and to, in a list of such, not {span!r:.60}.")
        start, end = as_time(ends[0], f"{what}'s start"), as_time(ends[1], f"{what}'s end")
        if end < start:
            raise InputError(f"{what} ends at {end}, before it starts at {start}.")
        spans.append((start, end, *(as_time(count, f"{what}'s headcount") for count in ends[2:])))
    return tuple(spans)
