PYTHON ?= python3
BIN := .venv/bin
REFERENCE := build/reference

.PHONY: demo test quick bounds-check lint reference wheel-check

demo: .venv/installed
	$(BIN)/skerry solve ta41 --time 30

test: .venv/installed-dev
	$(BIN)/pytest -n 4 --dist worksteal --durations 5

quick: lint
	$(BIN)/pytest -n 2 --dist worksteal -q -m "not slow"

# It compiles every kernel a second time. Less optimization does that sooner.
bounds-check: .venv/installed-dev
	NUMBA_BOUNDSCHECK=1 NUMBA_OPT=1 $(BIN)/pytest -n 2 --dist loadfile -q -m "not slow" tests/operators

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reference: .venv/installed-dev
	$(BIN)/sphinx-build --quiet --fail-on-warning docs/reference $(REFERENCE)

wheel-check: $(BIN)/uv
	PATH="$(CURDIR)/$(BIN):$$PATH" .ci/wheel

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv

# uv comes first, so that the wheel can be checked while the rest installs.
.venv/installed-dev: pyproject.toml | $(BIN)/uv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
