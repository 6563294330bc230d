"""One sheet in its role."""

from collections.abc import Callable

import numpy as np

from problems.inputs.doubts import doubt
from problems.inputs.origin import SheetUse
from problems.readers.tables.cells import Column
from problems.readers.tables.grid import Grid
from problems.readers.tables.kinds import UNCALCULATED, is_broken


class Sheet:
    """A sheet's columns, which all have the same rows.

    Attributes
    ----------
    columns
        By role. Further columns of one role are under "wait 2" and so on.
    others
        Those without a role.
    explained
        The headers of the others that need no doubt: they have had one, or an option or a rule accounts for them.
    rows
        Each row's place in the grid, where it has one.
    left_out
        The jobs or products of the rows that were dropped as not to be planned.
    begun
        Those of them of which some row was finished.
    notes
        What else was understood, in words.
    """

    def __init__(self, role: str, grid: Grid, columns: dict[str, Column], others: list[Column] | None = None) -> None:
        self.role, self.grid = role, grid
        self.columns, self.others = columns, others or []
        self._places = {column.name: at for at, column in enumerate(self.every)}
        self.explained: set[str] = set()
        self.rows = np.full(len(self.every[0]) if self.every else 0, -1)
        self.left_out: set[str] = set()
        self.begun: set[str] = set()
        self.notes: list[str] = []

    def __len__(self) -> int:
        return len(self.rows)

    def __bool__(self) -> bool:
        return True

    @property
    def every(self) -> list[Column]:
        return [*self.columns.values(), *self.others]

    @property
    def place(self) -> str:
        """Such as " of the sheet Orders", to go behind a column's name. Nothing for the only table of a file."""
        return f" of the sheet {self.grid.sheet}" if self.grid.sheet else ""

    def get(self, role: str) -> Column | None:
        """A column that is empty throughout counts as absent."""
        column = self.columns.get(role)
        return column if column and any(value is not None for value in column.values) else None

    def all(self, role: str) -> list[Column]:
        """The filled columns of a role that several may have."""
        return [column for key in self.columns if key.partition(" ")[0] == role and (column := self.get(key))]

    def keep(self, rows: np.ndarray) -> None:
        """Keep some rows, which may repeat."""
        if not np.array_equal(rows, np.arange(len(self))):
            self.change(lambda column: column.taken(rows))
            self.rows = self.rows[rows]

    def change(self, changed: Callable[[Column], Column]) -> None:
        self.columns = {role: changed(column) for role, column in self.columns.items()}
        self.others = [changed(column) for column in self.others]

    def adopt(self, role: str, column: Column) -> None:
        """Give a role to a column that had none."""
        self.others.remove(column)
        self.columns[role] = column

    def set_aside(self, role: str, explained: bool = False) -> Column:
        """Leave a column unused after all."""
        column = self.columns.pop(role)
        if column.name not in (other.name for other in self.columns.values()):
            self.others.append(column)
        if explained:
            self.explained.add(column.name)
        return column

    def ignore(self, role: str, why: str, other: str, cure: str) -> None:
        """Set a column aside, with a doubt of its own."""
        name = self.set_aside(role, explained=True).name
        doubt(f"The column {name!r} is ignored. {why.rstrip('.')}", other, f"{cure}, and else pass --ignore {name!r}")

    def doubt_role(self, role: str, taken: str, other: str, cure: str | None = None) -> None:
        """Doubt how a column is read, unless the user has named it for its role."""
        if not (column := self.columns[role]).is_chosen:
            cure = cure or f"pass --ignore {column.name!r}"
            doubt(taken, other, f"{cure}, and else pass --column {role}={column.name!r}")

    def refuse_broken(self, *roles: str) -> None:
        """Refuse the first cell of some columns that shows an error. It must not pass for an empty one."""
        for column in (self.columns[role] for role in roles if role in self.columns):
            cure = "Open the file in a spreadsheet, and save it"
            column.refuse(column.test(_is_uncalculated), f"has a formula that was never calculated. {cure}")
            column.refuse(column.test(is_broken), "shows the error {}, so its value is not known")

    def use(self) -> SheetUse:
        columns = {role: column.name for role, column in self.columns.items()}
        unused = sorted((column.name for column in self.others), key=lambda name: self._places.get(name, np.inf))
        return SheetUse(self.grid.sheet, self.role, columns, tuple(dict.fromkeys(self.notes)), tuple(unused))


def _is_uncalculated(value: object) -> bool:
    return value == UNCALCULATED
