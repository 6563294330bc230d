"""What a reader understood of a problem's tables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

NAMED_BY_LINE = "orders named by product and line"  # A note on a sheet of orders that have no numbers.


class Reading(NamedTuple):
    """What the next export's reading has to know of this one's.

    Attributes
    ----------
    unit
        That of its bare numbers, if the plant has been put into another.
    absent_parts
        Pairs of a job and a part that it names, which is not in the export but was in the plan to keep.
    """

    unit: str | None = None
    absent_parts: Sequence[Sequence[int | str]] = ()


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
