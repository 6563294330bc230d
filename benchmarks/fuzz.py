"""Damage files at random and read them. A reader may refuse one, but only with an InputError, and soon.

    python benchmarks/fuzz.py SECONDS FILE_OR_FOLDER...

Each gets the seconds given. A file that brings out a new fault is kept in fuzz-findings/.
"""

import io
import random
import re
import shutil
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from pathlib import Path

import skerry

ODD = [
    *(b"", b"0", b"-1", b"0.5", b"1e400", b"1e-30", b"nan", b"inf", b"9" * 25, b"2147483648", b"null", b"true"),
    *(b"[]", b"{}", b'""', b'"', b",", b";", b"\n", b"\x00", b"\xff", "\u0663".encode(), "\u00b2".encode()),
    *(b"24:00", b"25:61", b"9999-12-31", b"0001-01-01", b"2027-02-30", b"1,5", b"3 h", b"EOF", b"*", b"9" * 400),
]
PATIENCE = 10  # Seconds for one file.


def damaged(content, chance):
    if content.startswith(b"PK"):
        return damaged_archive(content, chance)
    pattern = chance.choice([rb"([\w.:-]+)", rb"([\w.:-]+)", rb"(\d+)", rb"([^\n]*\n)", rb"(\[[^][]*\]|{[^{}]*})"])
    pieces = re.split(pattern, content)
    for _ in range(chance.choice([1, 1, 2, 4]) if len(pieces) > 1 else 0):
        reach = len(pieces) if chance.random() < 0.6 else min(60, len(pieces))  # Headers say the most.
        at, other = chance.randrange(1, reach, 2), chance.randrange(1, len(pieces), 2)
        pieces[at] = chance.choice([chance.choice(ODD), chance.choice(ODD), pieces[other], pieces[at] * 2, b""])
    whole = b"".join(pieces)
    return whole[: chance.randrange(len(whole) + 1)] if chance.random() < 0.05 else whole


def damaged_archive(content, chance):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
        chosen = chance.choice([name for name in source.namelist() if "sheet" in name or "Strings" in name])
        for name in source.namelist():
            target.writestr(name, damaged(source.read(name), chance) if name == chosen else source.read(name))
    return copy.getvalue()


def fault_in(path):
    """Where reading failed, if not with an InputError."""
    signal.alarm(PATIENCE)
    try:
        skerry.read(path, options=next(path.glob("*.toml"), None)).impossibility()
    except skerry.InputError:
        pass
    except BaseException as error:  # A library's panic is no Exception.
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"{Path(place.filename).name}:{place.lineno} {type(error).__name__}", str(error)[:100]
    finally:
        signal.alarm(0)
    return None


def fuzz(original, seconds, scratch, found):
    chance, tries, end = random.Random(1), 0, time.monotonic() + seconds
    copy = (shutil.copytree if original.is_dir() else shutil.copy)(original, scratch / original.name)
    files = {file: file.read_bytes() for file in (sorted(copy.iterdir()) if copy.is_dir() else [copy])}
    while time.monotonic() < end:
        tries += 1
        file = chance.choice(list(files))
        file.write_bytes(damaged(files[file], chance))
        if (fault := fault_in(copy)) and fault[0] not in found:
            found.add(fault[0])
            (kept := Path("fuzz-findings", str(len(found)))).mkdir(parents=True, exist_ok=True)
            (shutil.copytree if copy.is_dir() else shutil.copy)(copy, kept / copy.name)
            print(kept / copy.name, *fault, flush=True)
        file.write_bytes(files[file])
    print(f"{original.name}: {tries:,} tries", flush=True)


def too_slow(*_):
    raise TimeoutError(f"more than {PATIENCE} s")


if __name__ == "__main__":
    signal.signal(signal.SIGALRM, too_slow)
    warnings.simplefilter("ignore")
    faults = set()
    for name in sys.argv[2:]:
        with tempfile.TemporaryDirectory() as temporary:
            fuzz(Path(name), float(sys.argv[1]), Path(temporary), faults)
    sys.exit(bool(faults))
