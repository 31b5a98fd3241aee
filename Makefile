# Each target makes the environment that it needs, from Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint cross-check

demo: $(VENV)/.has-map
	$(BIN)/railnoise assess sample_data/survey.toml -o results

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -n auto --dist loadgroup

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# `acoustics` does not import with SciPy 1.17, so it has an environment of its own.
cross-check:
	$(PYTHON) -m venv build/acoustics
	build/acoustics/bin/python -m pip install --quiet --editable . acoustics==0.2.6 "scipy<1.15" hypothesis pytest
	build/acoustics/bin/python -m pytest tests/measure/meter/test_against_acoustics.py

$(VENV)/.has-%: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
