"""Reads the list of public names, which stands once, in `__init__.pyi`."""

import ast
from pathlib import Path


def public_names() -> dict[str, str]:
    """Return each name with the module that it comes from."""
    stub = ast.parse(Path(__file__).with_name("__init__.pyi").read_text("utf-8"))
    imports = [statement for statement in stub.body if isinstance(statement, ast.ImportFrom)]
    return {alias.name: str(statement.module) for statement in imports for alias in statement.names}
