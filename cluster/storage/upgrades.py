"""The format version, and the steps that bring what an older version stored up to it.

Checkpoints hold records under the names of their classes and fields, and algorithms' states under the names of their
attributes. So a change to any of those needs a step here, unless it adds a field with a default. A step works in
memory, as a file is read, so opening an old folder changes nothing. `tests/released` has folders of each version.
"""

from collections.abc import Callable
from typing import Any

from cluster.run.wire import Record, pack_state, rewrite_state, unpack_state

FORMAT_VERSION = 3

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


def _from_2(record: Record) -> Record:
    if record.name != "Checkpoint":
        return record
    islands = {index: _island_from_2(packed) for index, packed in record.fields["islands"].items()}
    return record._replace(fields=record.fields | {"islands": islands})


def _island_from_2(packed: bytes) -> bytes:
    island = unpack_state(packed)
    for label, state in island["algorithms"].items():
        if label.partition(":")[0] == "memetic":
            island["algorithms"][label] = _memetic_from_2(state)
    return pack_state(island)


def _memetic_from_2(state: dict[str, Any]) -> dict[str, Any]:
    """Version 2 has one state for both of memetic's methods, and a flag that tells which is in use."""
    prover, is_trajectory = state.pop("prover"), state.pop("lone", False)
    state["carried_over"] = state.pop("heirs", ())
    if not is_trajectory:
        return {"method": "evolution", "state": state, "prover": prover}
    shared = "budget", "finished", "peers", "place", "population", "progress", "walk", "walk_began"
    kept = {name: state[name] for name in shared if name in state} | {"has_walked": state["founders"] > 0}
    return {"method": "trajectory", "state": kept, "prover": prover}


STEPS: dict[int, Callable[[Record], Record]] = {1: _from_1, 2: _from_2}  # By the version that a step starts from.


def upgraded(packed: bytes, version: int) -> bytes:
    """Return an encoded state of some version as the current version would have written it."""
    for older in range(version, FORMAT_VERSION):
        packed = rewrite_state(packed, STEPS[older])
    return packed
