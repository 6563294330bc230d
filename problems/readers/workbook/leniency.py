"""Faults in crews, tools and materials: refused where those are plainly meant, and else a doubt.

Many exports carry such columns and sheets for other purposes, and can be planned without them.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from problems.errors import InputError
from problems.inputs.doubts import doubt
from problems.readers.tables.vocabulary import squash
from problems.readers.workbook.sheets.book import Book


class Leniency:
    """For one `kind`, with the roles of its `sheets` and of its `columns` among the operations. The first ones lead.

    Attributes
    ----------
    is_meant
        Whether an option names any of those, or the leading sheet is there and it or a column is named as its role.
    """

    def __init__(self, book: Book, kind: str, sheets: Sequence[str], columns: Sequence[str] = ()) -> None:
        self.book, self.kind, self.sheets, self.columns = book, kind, sheets, columns
        own = {role: column for role in columns if (column := book.operations.get(role))}
        self.names = [column.name for column in own.values()]
        self.is_meant = any(role in book.named for role in sheets) or any(c.is_chosen for c in own.values())
        if leading := book.one(sheets[0]):
            self.is_meant |= squash(leading.grid.sheet) == sheets[0]
            self.is_meant |= any(squash(column.name) == squash(role) for role, column in own.items())
        self.names = self.names or [sheet.grid.sheet for role in sheets for sheet in book.sheets[role]]

    def object_to(self, error: InputError, taken: str, other: str = "that is wrong", cure: str = "mend it") -> None:
        """Raise an error, or doubt the reading that is `taken` in spite of it."""
        if self.is_meant:
            raise error
        doubt(f"{error} {taken}", other, cure)

    @contextmanager
    def or_left_out(self) -> Iterator[None]:
        """If a block fails, leave all of the kind out with a doubt."""
        try:
            yield
        except InputError as error:
            cure = f"mend that, and else pass --ignore {','.join(self.names)!r}"
            self.object_to(error, f"So the {self.kind} are ignored", "they matter", cure)
            self.leave_out()

    def leave_out(self) -> None:
        for role in self.book.operations.columns.keys() & set(self.columns):
            self.book.operations.set_aside(role, explained=True)
        for role in self.sheets:
            self.book.close(role)
