PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST ?= $(VENV)-oldest
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

# The tests start hundreds of processes. Each would compile the package anew without bytecode,
# and would start a thread of OpenBLAS for each core, which spins while it waits.
TEST_ENV := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1
# Each worker takes whole stretches of files, so that few fixtures are made twice.
WORKERS := --numprocesses auto --dist worksteal

.PHONY: demo test oldest lint bench

demo: $(VENV)/.core
	$(BIN)/stratspine demo

test: $(VENV)/.with-test $(VENV)/duckdb-1.4 $(VENV)/duckdb-1.5
	$(TEST_ENV) $(BIN)/pytest $(WORKERS)

bench: $(VENV)/.with-bench
	$(BIN)/python -m benchmarks

lint: $(VENV)/.with-test $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/sqlfluff lint sql
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# Stamps for what is installed: the package alone, and each extra.
$(VENV)/.core: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.with-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@

# Analysts' older clients, which must be able to read every warehouse.
CLIENT_1.4 := 1.4.0
CLIENT_1.5 := 1.5.*
$(VENV)/duckdb-%: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-warn-conflicts --target $@ 'duckdb==$(CLIENT_$*)'

# The tests, with the oldest version of each library that pyproject.toml allows.
oldest: $(OLDEST)/.installed
	$(TEST_ENV) $(OLDEST)/bin/pytest $(WORKERS) $(TESTS)

$(OLDEST)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)
	grep -oE '"[A-Za-z0-9_-]+(\[[a-z]+\])?>=[0-9.]+' pyproject.toml \
		| sed -E 's/"//; s/\[.*\]//; s/>=/==/' > $(OLDEST)/bounds.txt
	$(OLDEST)/bin/python -m pip install --quiet --constraint $(OLDEST)/bounds.txt --editable '.[test]'
	touch $@
