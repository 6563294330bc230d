"""What a reader understood of a problem's tables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class SheetUse(NamedTuple):
    """What became of one sheet. Its `role` is None if it is not used.

    Attributes
    ----------
    columns
        The header of the column that serves in each role.
    unused
        The headers of the others.
    """

    sheet: str
    role: str | None
    columns: Mapping[str, str] = {}
    notes: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()

    def served(self) -> str:
        parts = [*(f"{role} = {header}" for role, header in self.columns.items()), *self.notes]
        if self.unused:
            parts.append(f"not used: {', '.join(self.unused)}")
        return "; ".join(parts)

    def __str__(self) -> str:
        if self.role is None:
            return f"not used: {self.sheet}"
        return f"{self.role} from {self.sheet}: {self.served()}" if self.sheet else self.served()


def in_one_line(uses: Sequence[SheetUse]) -> str | None:
    if len(uses) == 1:
        return uses[0].served()
    return " | ".join(map(str, uses)) or None
