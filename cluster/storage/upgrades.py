"""The format version, and the steps that bring what an older version stored up to it.

Checkpoints hold records under the names of their classes and fields, and algorithms' states under the names of their
attributes. So a change to any of those needs a step here, unless it adds a field with a default. A step works in
memory, as a file is read, so opening an old folder changes nothing. `tests/released` has folders of each version.
"""

from collections.abc import Callable

from cluster.run.wire import Record, rewrite_state

FORMAT_VERSION = 2

_RECORDS_OF_1 = {"State": "CoordinatorState", "Seat": "IslandState", "Order": "Assignment"}
_FIELDS_OF_1 = {
    "State": {"seats": "islands"},
    "Seat": {"order": "assignment", "parcels_sent": "sendings"},
    "Order": {"parcels": "immigrants", "shift": "epochs"},
    "Best": {"parcel": "packed"},
}


def _from_1(record: Record) -> Record:
    renamed = _FIELDS_OF_1.get(record.name, {})
    fields = {renamed.get(name, name): value for name, value in record.fields.items()}
    if record.name == "Checkpoint" and fields["coordinator"] is not None:
        fields["coordinator"] = rewrite_state(fields["coordinator"], _from_1)
    return Record(_RECORDS_OF_1.get(record.name, record.name), fields)


STEPS: dict[int, Callable[[Record], Record]] = {1: _from_1}  # By the version that a step starts from.


def upgraded(packed: bytes, version: int) -> bytes:
    """Return an encoded state of some version as the current version would have written it."""
    for older in range(version, FORMAT_VERSION):
        packed = rewrite_state(packed, STEPS[older])
    return packed
