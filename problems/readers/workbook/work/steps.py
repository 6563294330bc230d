"""The order of a job's rows, and which of them are one step."""

import numpy as np

from problems.inputs.doubts import doubt
from problems.inputs.values import Label
from problems.readers.tables.cells import Column
from problems.readers.tables.roles import fits
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import header_pattern, is_word, sheet_roles
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.numbering import BY_ROW, is_description, step_numbers
from problems.readers.workbook.references import stem

MOSTLY = 0.3  # The share of a table's neighbouring rows that must look like alternatives.


class Steps:
    """Puts a sheet's rows in order. Rows of one step are its alternatives.

    Attributes
    ----------
    described
        The column that says in words what each row does, if there is one.
    """

    def __init__(
        self, sheet: Sheet, route: np.ndarray, centres: WorkCentres, needs: np.ndarray, meaning: str | None
    ) -> None:
        """`needs` tell apart the rows that need other crews or tools.

        `meaning` is what the user says that rows are, where no step tells them apart.
        """
        self.way = centres.choice + needs * len(centres.choices)  # The same for rows with the same machines and needs.
        self.sheet, self.route, self.centres, self.meaning = sheet, route, centres, meaning
        self.step = sheet.get("step")
        if "step" in sheet.columns and (not self.step or (not self.step.is_chosen and is_description(self.step))):
            sheet.set_aside("step", explained=True)
            self.step, self.worded = None, self.step
        else:
            self.worded = None
        self.described = self.worded or self._other("step", "description")
        self.component = self._other("component") or (sheet.get("product") if sheet.get("job") else None)

    def in_order(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows route by route and step by step, and for each of those whether it begins a step.

        `times` has some numbers for each row, which are the same where a step is merely repeated.
        """
        if self.step:
            keys = step_numbers(self.step)
            rows = np.lexsort((keys, self.route))
        else:
            keys, rows = self.route, np.argsort(self.route, kind="stable")
        neighbours = _alike(rows, self.route, keys)
        if self.meaning != "steps" or self._other("component"):
            repeats = self._repeats(rows, neighbours, times)
            rows = rows[~repeats]
        again = self._alternatives(rows, _alike(rows, self.route, keys))
        if not self.step:
            self.sheet.notes.append("steps in file order" if self.meaning != "alternatives" else "rows as alternatives")
        return rows, ~again

    def labels(self, rows: np.ndarray) -> list[Label | None]:
        """Return the step of each of some rows, as the next export will know it too."""
        if self.step and self.step.name != BY_ROW:
            numbers = step_numbers(self.step)[rows].tolist()
            return [int(number) if number.is_integer() else str(number) for number in numbers]
        return (
            self.worded.mapped(lambda cell: cell and str(cell)).taken(rows).cells()
            if self.worded
            else [None] * len(rows)
        )

    def _other(self, *roles: str) -> Column | None:
        """The first unused column of words whose header fits one of some roles."""
        fitting = (c for role in roles for c in self.sheet.others if c.filled and fits(c.name, header_pattern(role)))
        return next((column for column in fitting if "component" in roles or is_description(column)), None)

    def _repeats(self, rows: np.ndarray, neighbours: np.ndarray, times: np.ndarray) -> np.ndarray:
        """An export that is joined with the bill of materials has a step's row once for each component."""
        words = self.described.codes if self.described else np.zeros(len(self.route), np.int64)
        if self.step:
            repeats = self._repeats_of_numbered_steps(rows, neighbours, times, words, self.step)
        else:
            repeats = neighbours & _alike(rows, self.way, words, times)
        if not repeats.any():
            return repeats
        is_by_component = bool(self.component and not _alike(rows, self.component.codes)[repeats].any())
        where = self.sheet.columns["machine"].where(int(rows[repeats.argmax()]))
        if not (self.step or self.described or is_by_component):
            if self.meaning is None:
                taken = f"{where} is in a row just like the one above it, and both are planned"
                doubt(taken, "it is there twice", "delete it, and else pass --rows steps")
            return np.zeros(len(rows), np.bool_)
        self.sheet.notes.append(f"{repeats.sum():,} repeated rows merged")
        if not is_by_component and self.meaning is None:
            taken = f"{repeats.sum():,} rows repeat a step on the same machine, as at {where}, and were merged"
            doubt(taken, "each is work of its own", "pass --rows steps, and else --rows alternatives")
        return repeats

    def _repeats_of_numbered_steps(
        self, rows: np.ndarray, neighbours: np.ndarray, times: np.ndarray, words: np.ndarray, step: Column
    ) -> np.ndarray:
        if not neighbours.any():
            return neighbours
        keys = np.array([np.cumsum(~neighbours), self.way[rows], words[rows]])
        _, first, same = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        original = rows[first[same.reshape(-1)]]
        differs = (times[rows] != times[original]).any(axis=1)
        if differs.any() and self.meaning is None:
            twin = step.where(int(original[differs.argmax()]))
            cure = "If they are two steps, number them apart, or pass --rows steps"
            what = f"repeats the step and the machine of {twin} with another time. {cure}"
            raise step.error(rows[differs.argmax()], what)
        return (original != rows) & ~differs

    def _alternatives(self, rows: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
        """Return which rows are alternatives to the one before."""
        if self.meaning == "steps":
            return np.zeros(len(rows), np.bool_)
        if self.worded:
            is_same_work = _alike(rows, self.worded.codes) & ~self.worded.empty[rows]
            return neighbours & is_same_work & ~_alike(rows, self.way)
        if self.step:
            return self._of_numbered_steps(rows, neighbours, self.step)
        is_named_so = "eligibility" in sheet_roles(self.sheet.grid.sheet)
        if self.meaning == "alternatives" or is_named_so:
            self.meaning = "alternatives"
            return neighbours
        if not self._look_like_alternatives(rows, neighbours):
            return np.zeros(len(rows), np.bool_)
        readings = [("steps", "its steps"), ("alternatives", "alternatives, of which one is chosen")]
        is_by_rate = self.sheet.get("rate") is not None and self.sheet.get("duration") is None
        (self.meaning, taken), (other, its) = readings[:: -1 if is_by_rate else 1]
        cure = f"pass --rows {other}, and else --rows {self.meaning}"
        doubt(f"A job's rows have machines of one kind and no step, and are read as {taken}", f"they are {its}", cure)
        return neighbours & is_by_rate

    def _of_numbered_steps(self, rows: np.ndarray, neighbours: np.ndarray, step: Column) -> np.ndarray:
        """Two operations that are described apart and share a machine are no alternatives. Then all are done."""
        if not self.described or not neighbours.any():
            return neighbours
        number, machine, words = np.cumsum(~neighbours), self.centres.choice[rows], self.described.codes[rows]
        pairs, counts = np.unique([number, machine], axis=1, return_counts=True)
        same_words = _alike(rows, self.described.codes)
        again = neighbours & (same_words | ~np.isin(number, pairs[0, counts > 1]))
        stems = np.unique([stem(cell) for cell in self.described.values], return_inverse=True)[1][words]
        differ = again & np.append(False, np.diff(stems) != 0) & ~self.described.empty[rows]
        if differ.any() and self.meaning is None:
            which = f"Rows with one {step.name!r} and another {self.described.name!r}"
            where = step.where(int(rows[differ.argmax()]))
            taken = f"{which}, as at {where}, are read as alternatives, of which one is done"
            doubt(taken, "all must be done", "pass --rows steps, and else --rows alternatives")
        return again

    def _look_like_alternatives(self, rows: np.ndarray, neighbours: np.ndarray) -> bool:
        """Whether a job's rows go from Line 1 to Line 2, rather than from the saw to the lathe."""
        machine = self.centres.choice[rows]
        pairs = np.array([machine[:-1], machine[1:]])[:, neighbours[1:]]
        if not pairs.size or len(np.unique(self.route[rows] * len(self.centres.choices) + machine)) < len(rows):
            return False
        groups = {m: name for name, members in self.centres.members.items() if len(members) > 1 for m in members}
        firsts = [machines[0] if machines else "" for machines in self.centres.choices]
        kinds = [str(groups.get(machine, stem(machine))) for machine in firsts]
        is_telling = np.array([kind != "" and not is_word(kind, "words", "generic") for kind in kinds])
        is_like = np.array(kinds)[pairs[0]] == np.array(kinds)[pairs[1]]
        if np.mean(is_like & is_telling[pairs[0]]) >= MOSTLY or fits(self.sheet.columns["machine"].name, ".*lines?"):
            return True
        rank = np.argsort(np.argsort([str(machine).zfill(20) for machine in firsts]))
        skip_some = len(rows) < (self.route.max() + 1) * len(firsts)
        return bool(is_like.all() and skip_some and len(rows) > 4 and np.all(rank[pairs[0]] < rank[pairs[1]]))


def _alike(rows: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """For each of some rows, whether it has the keys of the one before."""
    same = np.arange(len(rows)) > 0
    for key in keys if len(rows) > 1 else ():
        same[1:] &= (key[rows[1:]] == key[rows[:-1]]).reshape(len(rows) - 1, -1).all(axis=1)
    return same
