"""Options that come as a mapping from Python, and as texts of the form KEY=VALUE from the command line."""

from collections.abc import Mapping
from typing import Any

from problems.errors import InputError


def assignments(given: Any, noun: str, form: str) -> Mapping[Any, Any]:
    """`noun` says in an error what one of them is, and `form` how to write it."""
    if isinstance(given, Mapping):
        return given
    texts = given if isinstance(given, list | tuple) else [] if given is None else [given]
    if wrong := [text for text in texts if not isinstance(text, str) or "=" not in text]:
        raise InputError(f"Cannot read the {noun} {wrong[0]!r}. Write it as {form}.")
    return {key.strip(): value.strip() for key, value in (text.split("=", 1) for text in texts)}
