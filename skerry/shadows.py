"""Skerry's internal packages have common names, which a module beside a user's script can take."""

from importlib.util import find_spec
from pathlib import Path

INTERNAL = ("cluster", "islands", "operators", "problems")


def refuse_shadows() -> None:
    home = Path(__file__).resolve().parent.parent
    for name in INTERNAL:
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve().parent.parent != home:
            raise ImportError(f"{spec.origin} shadows Skerry's own package '{name}': rename it.")
