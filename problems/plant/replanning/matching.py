"""Which row of the plan to keep is which operation of today's plant."""

from collections.abc import Callable, Sequence
from difflib import SequenceMatcher

from problems.inputs.doubts import doubt, some
from problems.inputs.origin import NAMED_BY_LINE
from problems.plant.description.parts import Operation
from problems.plant.description.past import GONE
from problems.plant.model import Plant
from problems.plant.replanning.kept_plan import KeptPlan, KeptRow
from problems.schedules.rows import indices

Pairs = list[tuple[KeptRow, int]]


def match(plan: KeptPlan, plant: Plant, now: float) -> None:
    """Give the rows their indices: by job and step number, or where steps have none by their places and machines."""
    machines = indices([machine.name for machine in plant.machines], [row.machine_name for row in plan.rows])
    for row, machine in zip(plan.rows, machines.tolist(), strict=True):
        row.machine = machine

    def can_do(row: KeptRow, operation: Operation) -> bool:
        if row.machine_name is None:
            return None in operation.machines()
        return row.machine != GONE and plant.machines[row.machine].name in operation.machines()

    guessed = []
    jobs = indices([job.name for job in plant.jobs], [route[0].order for route in plan.routes.values()])
    for route, job in zip(plan.routes.values(), jobs.tolist(), strict=True):
        if job == GONE:
            continue
        operations = plant.jobs[job].operations
        pairs = _by_number(route, operations)
        if pairs is None:
            pairs, is_sure = _by_place(route, operations, can_do, now)
            guessed += [] if is_sure else [plant.jobs[job].name]
        for row in route:
            row.order = plant.jobs[job].name
        for row, step in pairs:
            row.job, row.step = job, step
    if guessed:
        taken = f"The steps of {some(guessed)} have no numbers, and are matched to the old plan's by their machines"
        doubt(taken, "that pairs the wrong ones", "give the steps numbers, or leave the finished ones in the export")
    if any(NAMED_BY_LINE in use.notes for use in plant.understood):
        taken = "The orders have no numbers, and are matched to the old plan's by their lines"
        doubt(taken, "a line has come or gone", "give each order a number, or name them with --column job=NAME")


def _by_number(route: list[KeptRow], operations: Sequence[Operation]) -> Pairs | None:
    """None unless the steps of both have numbers, and none twice."""
    for labels in ([row.label for row in route], [operation.step for operation in operations]):
        if None in labels or len(set(map(str, labels))) < len(labels):
            return None
    steps = indices([operation.step for operation in operations], [row.label for row in route]).tolist()
    return [(row, step) for row, step in zip(route, steps, strict=True) if step != GONE]


def _by_place(
    route: list[KeptRow], operations: Sequence[Operation], can_do: Callable[[KeptRow, Operation], bool], now: float
) -> tuple[Pairs, bool]:
    """Return the pairing under which most rows are on a machine that can do them, and whether no other does as well.

    Finished steps may have left the front, and any step may have come or gone.
    """
    left = route[-1].place + 1 - len(operations)
    options = [[(row, row.place) for row in route if row.place < len(operations)]]
    if left > 0:
        from_the_end = [(row, row.place - left) for row in route if row.place >= left]
        has_begun = all(row.start < now for row in route if row.place < left)
        options.insert(0 if has_begun else 1, from_the_end)
    if left or not all(can_do(row, operations[step]) for row, step in options[0]):
        options.append(_by_machines(route, operations, can_do))
    scores = [sum(can_do(row, operations[step]) for row, step in pairs) for pairs in options]
    best = [pairs for pairs, score in zip(options, scores, strict=True) if score == max(scores)]
    return best[0], left <= 0 or all(pairs == best[0] for pairs in best)


def _by_machines(
    route: list[KeptRow], operations: Sequence[Operation], can_do: Callable[[KeptRow, Operation], bool]
) -> Pairs:
    """Line both up as two texts are, in which a letter is a choice of machines."""
    today = [frozenset(operation.machines()) for operation in operations]
    then = [next((frozenset(own.machines()) for own in operations if can_do(row, own)), None) for row in route]
    pairs: Pairs = []
    for _, old, old_end, new, new_end in SequenceMatcher(None, then, today, autojunk=False).get_opcodes():
        if old_end - old == new_end - new:
            pairs += zip(route[old:old_end], range(new, new_end), strict=True)
    return pairs
