PYTHON ?= python3
BIN := .venv/bin
REFERENCE := build/reference

.PHONY: demo test quick lint reference wheel-check

demo: .venv/installed
	$(BIN)/skerry solve ta41 --time 30

test: .venv/installed-dev
	$(BIN)/pytest -n 3 --dist worksteal --durations 5

quick: lint
	$(BIN)/pytest -n 2 --dist worksteal -q -m "not slow"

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
