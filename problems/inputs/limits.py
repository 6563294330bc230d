"""The largest inputs that Skerry takes. Anything larger is refused before memory is spent on it."""

from problems.errors import InputError

MAX_OPERATIONS = 5_000_000
MAX_FILE_BYTES = 1_000_000_000  # Also for a workbook, unpacked.
MAX_CELLS = 60_000_000  # In a sheet, from its first cell to its last.
MAX_MODES = 10_000_000  # Pairs of an operation and a machine that can run it.
MAX_MACHINES = 100_000  # In a sheet of machines.
MAX_SPANS = 2_000_000  # Open spans of all distinct calendars, up to their last closures.
MAX_CHANGEOVERS = 5_000_000  # Each machine's table is a square over the families that it names.
MAX_CUSTOMERS = 10_000  # An island holds all distances, which then take 800 MB.
MAX_DEPOTS = 200


def within(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{int(count):,} {what} are more than Skerry's limit of {limit:,}.")
