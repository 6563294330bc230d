"""The one family of exceptions that Skerry raises, and its warning."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class SkerryError(Exception):
    """Base of every error that Skerry raises on purpose."""


class InputError(SkerryError, ValueError):
    """A file, a problem or a setting is malformed."""


class RunError(SkerryError, RuntimeError):
    """A run could not start or go on. `result` holds the best that it had found, if it got that far."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class SkerryWarning(UserWarning):
    """Something was rounded, ignored or recovered from, and the work went on."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that names the choice nearest to a mistyped word, or nothing if none is near."""
    spellings = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower(), spellings, n=1)
    return f" Did you mean {spellings[near[0]]}?" if near else ""


def unknown(what: str, word: object, choices: Iterable[str]) -> InputError:
    """Return the error for a name that is not among the valid ones."""
    valid = list(choices)
    return InputError(f"Unknown {what} {word!r}.{suggestion(str(word), valid)} Valid: {', '.join(valid)}.")
