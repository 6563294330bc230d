"""What has already happened when a plant is planned again."""

from typing import NamedTuple

from problems.inputs.values import Label


class Begun(NamedTuple):
    """An operation that keeps its machine and its times. `job` is its job's place in the plant."""

    job: int
    step: int
    machine: Label
    setup_start: float
    start: float
    end: float


class Prepared(NamedTuple):
    """A setup that is under way, or done, for an operation that has not begun. It counts if that one comes next."""

    job: int
    step: int
    machine: Label
    since: float


class Past(NamedTuple):
    """Nothing but `begun` starts before `now`. Times are in the user's units."""

    now: float = 0
    begun: tuple[Begun, ...] = ()
    prepared: tuple[Prepared, ...] = ()
