PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
SOURCE := cli pipeline sql warehouse

.PHONY: demo test lint

demo: $(VENV)/.core
	$(BIN)/stratspine demo

test: $(VENV)/.test $(VENV)/duckdb-1.5
	$(BIN)/pytest --numprocesses auto

# mypy does not follow setuptools' package-dir, so it reads the source through a link.
lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/sqlfluff lint sql
	scratch=$$(mktemp -d) && trap 'rm -r "$$scratch"' EXIT && \
	ln -s "$(CURDIR)" "$$scratch/stratspine" && cd "$$scratch" && \
	"$(abspath $(BIN))/mypy" --config-file stratspine/pyproject.toml \
		--cache-dir "$(CURDIR)/.mypy_cache" $(SOURCE:%=stratspine/%)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[test]'
	touch $@

# An analyst's older client, which must be able to read every warehouse.
$(VENV)/duckdb-1.5: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --target $@ 'duckdb==1.5.*'

$(VENV)/.lint: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[test,lint]'
	touch $@
