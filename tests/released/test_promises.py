"""What was released keeps working: names, arguments, flags and JSON keys. `record.py` wrote them down."""

import json
from pathlib import Path

import pytest

from tests.released import surface
from tests.released.problems import PROBLEMS

VERSIONS = sorted(Path(__file__).parent.glob("v[0-9]*"))
NEW_DEFAULTS = {  # None of them changes what a released call takes or returns.
    ("solve", "topology"): "'pool'",
    ("Operation", "on"): "<factory>",
}


def released(key):
    return {item for version in VERSIONS for item in json.loads((version / "surface.json").read_text())[key]}


def test_names_flags_and_parameters_remain():
    assert released("names") <= set(surface.python_api()[0])
    assert released("flags") <= set(surface.flags())
    assert released("parameters") <= set(surface.parameters())


def test_json_keys_and_log_columns_remain():
    assert released("keys") <= set(surface.json_keys(PROBLEMS))


@pytest.mark.parametrize("version", VERSIONS, ids=lambda folder: folder.name)
def test_every_released_call_still_binds(version):
    current = surface.python_api()[1]
    for name, stored in json.loads((version / "signatures.json").read_text()).items():
        before = [[key, kind, NEW_DEFAULTS.get((name, key), default)] for key, kind, default in stored]
        now = current[name]
        positional = [argument for argument in before if argument[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[: len(positional)] == positional, name
        assert all(argument in now for argument in before), name
        assert all(argument[2] is not None for argument in now if argument not in before), name
