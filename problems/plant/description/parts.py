"""What a plant is made of, in the user's labels and units. Each part checks its own values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from problems.errors import InputError
from problems.inputs.values import Label, as_label, as_time, is_collection

Span = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of a job.

    Parameters
    ----------
    on
        The machines that can do it, each with the open time that it takes there. With a duration of 0 it needs
        neither the machine nor a setup.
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

    on: Mapping[Any, float]
    _: KW_ONLY
    family: str | None = None
    setup: float = 0
    wait: float = 0
    unbroken: bool = False
    step: Label | None = field(default=None, compare=False)
    partly_done: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.on, Mapping):
            raise InputError(f"'on' must map machines to durations, as in {{'Saw': 15}}, not {self.on!r:.60}.")
        if not self.on:
            raise InputError("It has no machine: 'on' is empty.")
        for name, flag in (("unbroken", self.unbroken), ("partly_done", self.partly_done)):
            if flag not in (True, False):
                raise InputError(f"{name!r} must be true or false, not {flag!r}.")
        if self.step is not None:
            _settle(self, step=as_label(self.step, "A step"))
        _settle(
            self,
            on={as_label(machine, "A machine"): as_time(time, "The duration") for machine, time in self.on.items()},
            family=_family(self.family),
            setup=as_time(self.setup, "The setup"),
            wait=as_time(self.wait, "The wait"),
            unbroken=bool(self.unbroken),
        )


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
        _settle(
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
        The ``(from, to)`` spans of each period in which the machine works.
    """

    every: float
    open: Sequence[Span]

    def __post_init__(self) -> None:
        every, spans = as_time(self.every, "The period 'every'"), _spans(self.open, "An open span")
        if every == 0:
            raise InputError("The period 'every' must be above 0.")
        for start, end in spans:
            if end > every:
                raise InputError(f"The open span {start} to {end} ends after the period of {every}. Split it in two.")
        _settle(self, every=every, open=spans)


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
        rows = self.changeovers
        if not isinstance(rows, Mapping) or not all(isinstance(row, Mapping) for row in rows.values()):
            raise InputError(f"Machine {name}: changeovers must look like {{'steel': {{'brass': 20}}}}.")
        what = f"Machine {name}: a changeover"
        _settle(
            self,
            name=name,
            closed=_spans(self.closed, f"Machine {name}: a closed span"),
            overtime=_spans(self.overtime, f"Machine {name}: a span of overtime"),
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


def _settle(part: object, **values: Any) -> None:
    """Put a frozen part's values into their one form."""
    for name, value in values.items():
        object.__setattr__(part, name, value)


def _family(given: Any) -> str | None:
    return None if given is None else str(as_label(given, "A family"))


def _spans(given: Iterable[Any], what: str) -> tuple[Span, ...]:
    spans = []
    for span in given if is_collection(given) else [given]:
        if not is_collection(span) or len(ends := tuple(span)) != 2:
            raise InputError(f"{what} must be a pair of times, from and to, in a list of such, not {span!r:.60}.")
        start, end = as_time(ends[0], f"{what}'s start"), as_time(ends[1], f"{what}'s end")
        if end < start:
            raise InputError(f"{what} ends at {end}, before it starts at {start}.")
        spans.append((start, end))
    return tuple(spans)
