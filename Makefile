# Each target makes the environment that it needs, from Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# Twice quiet leaves only pip's errors.
INSTALL = $(BIN)/python -m pip install --quiet --quiet --disable-pip-version-check

.PHONY: demo test lint docs cross-check

demo: $(VENV)/.has-map
	@$(BIN)/railnoise assess sample_data/survey.toml -o results

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -n auto --dist loadgroup

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.has-dev
	$(BIN)/mkdocs build --strict

# The import comes first because the tests skip without it.
cross-check: export PYTHONPATH = $(VENV)/acoustics
cross-check: $(VENV)/.has-test $(VENV)/acoustics
	$(BIN)/python -c "import acoustics"
	$(BIN)/python -m pytest --quiet tests/measure/meter/test_against_acoustics.py

# `acoustics` does not import with SciPy 1.17, so it lies in a folder of its own with an older one.
$(VENV)/acoustics: | $(BIN)/python
	$(INSTALL) --no-deps --target $@ acoustics==0.2.6 "scipy<1.15" "numpy<2.3" six tabulate

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	@echo "Installing railnoise[$*] in $(VENV). The first time takes a minute or two."
	@$(INSTALL) --editable ".[$*]"
	@touch $@

$(BIN)/python:
	@$(PYTHON) -m venv $(VENV)
