"""Names in one place that have to be found in another."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Any

import numpy as np

from problems.errors import InputError, suggestion
from problems.inputs.doubts import doubt
from problems.readers.tables.cells import Column

SEPARATORS = re.compile(r"\s*(?:[,;|/\n\uff0c\u3001]|\s(?:or|oder|ou|o)\s)\s*")
LONGEST_NAME = 8  # In pieces between separators.


class Names:
    """Finds a name however a sheet has spelt it: in another case, or 007 as the number 7."""

    def __init__(self, labels: Iterable[Any]) -> None:
        self.exact = {_text(label): label for label in labels}
        counts = Counter(map(loose, self.exact))
        self.loose = {loose(text): label for text, label in self.exact.items() if counts[loose(text)] == 1}

    def find(self, name: Any) -> Any:
        text = _text(name)
        return self.exact[text] if text in self.exact else self.loose.get(loose(text))

    def __contains__(self, name: Any) -> bool:
        return name is not None and self.find(name) is not None

    def hint(self, name: Any) -> str:
        return suggestion(str(name), self.exact)


def parts_of(cell: Any) -> list[Any]:
    """The names in a cell that holds a list."""
    if isinstance(cell, tuple):
        return list(cell)
    if not isinstance(cell, str):
        return [cell]
    if re.fullmatch(r"\[.*\]", cell):  # As Python or JSON would write it.
        return [part for piece in cell[1:-1].split(",") if (part := piece.strip("'\" "))] or [cell]
    return [part for part in SEPARATORS.split(cell) if part] or [cell]


def known_parts(cell: Any, is_known: Callable[[Any], bool]) -> list[Any]:
    """The names in a cell, where a name may itself hold a slash or a comma."""
    if not isinstance(cell, str) or cell.startswith("["):
        return [cell] if is_known(cell) else parts_of(cell)
    pieces, found = re.split(f"({SEPARATORS.pattern})", cell), []
    while pieces:
        longest = range(min(len(pieces), 2 * LONGEST_NAME - 1), 1, -2)
        length = next((length for length in longest if is_known("".join(pieces[:length]))), 1)
        found.append("".join(pieces[:length]))
        del pieces[: length + 1]
    return [part for part in found if part] or [cell]


def complaint(column: Column, code: int, what: str, hint: str) -> InputError:
    """The error for the first cell that holds one of a column's distinct values."""
    return InputError(f"{column.where(int(np.argmax(column.codes == code)))} ({column.name}) {what}.{hint}")


def misspelt(name: str, known: Iterable[str]) -> str | None:
    """The name that one seems to be a slip for. F1 and F2, or Steel A and Steel B, are simply different."""
    rivals = {
        other.casefold(): other
        for other in known
        if other != name and (stem(other) != stem(name) or loose(other) == loose(name))
    }
    return next((rivals[near] for near in get_close_matches(name.casefold(), rivals, n=1, cutoff=0.79)), None)


def doubt_look_alikes(labels: list[Any], what: str) -> None:
    texts = [label for label in labels if isinstance(label, str)]
    keys = list(map(loose, texts))
    for key, count in Counter(keys).most_common(1):
        if count > 1 and not key.isdecimal():
            alike = " and ".join(repr(label) for label, own in zip(texts, keys, strict=True) if own == key)
            doubt(f"{alike} are read as different {what}", "they are one", "write them alike")


def stem(name: Any) -> str:
    """A name without its numbers and single letters, so the same for Press 1 and Press B."""
    return re.sub(r"\d+|(?<![^\W_])[^\W_](?![^\W_])|[\W_]", "", str(name).casefold())


def loose(name: Any) -> str:
    """The same for all ways to type a name."""
    text = unicodedata.normalize("NFKC", str(name)).removesuffix(".")
    if (number := text.removesuffix(".0")).isdecimal():
        return number.lstrip("0") or "0"
    return "".join(text.casefold().split())


def _text(label: Any) -> str:
    return unicodedata.normalize("NFC", str(label))
