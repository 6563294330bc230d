"""The parts into which a late order's time is split, and how each is told."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


class Part(NamedTuple):
    """The `title` of its column, and its `phrase` in a reason."""

    title: str
    phrase: str


PARTS = {  # Each is one length of time.
    "work": Part("work", "needed {time} of its own work"),
    "setups": Part("setups", "waited {time} for its setups"),
    "waits": Part("waits", "had {time} of waits between steps"),
    "closed": Part("closed", "stood {time} while machines were closed"),
    "parts": Part("for parts", "waited {time} for its parts"),
}
HOLDUPS = {  # Each is a list, whose entries have a time and name one of this kind.
    "machine": Part("queued", "queued {time} at {name}"),
    "crew": Part("crews", "waited {time} for {name}"),
    "tool": Part("tools", "waited {time} for {name}"),
    "material": Part("deliveries", "waited {time} for a delivery of {name}"),
}
KEYS = {"machine": "queues", "crew": "crews", "tool": "tools", "material": "materials"}  # Of those lists.


def holdups_in(why: Mapping[str, Any], kind: str) -> list[dict[str, Any]]:
    return why.get(KEYS[kind], [])


def spell_holdups(why: Mapping[str, Any], kind: str, spell: Callable[[float], str]) -> str:
    """Write what an order has waited for, of one kind, and how long."""
    preposition = "at" if kind == "machine" else "for"
    return ", ".join(f"{spell(own['time'])} {preposition} {own[kind]}" for own in holdups_in(why, kind))
