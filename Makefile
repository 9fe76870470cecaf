PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
VERSIONS ?= build/versions
OLDEST_PYTHON ?= 3.11
NEWEST_PYTHON ?= 3.14
# A day that is begun within this time is finished, and a slow one takes several minutes more.
DEMO_TIME ?= 150s

.PHONY: demo test lint install-check versions-check oldest-check newest-check benchmark-env

demo: $(VENV)/.compiled
	$(BIN)/unravel compare examples/learners.toml --out results-learners
	$(BIN)/unravel compare examples/demo.toml --out results --time-limit $(DEMO_TIME)

test: $(VENV)/.tested $(VENV)/.compiled
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(VENV)/.tested
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install-check: $(VENV)/.tested
	$(BIN)/pytest -q tests/experiments/check_install.py

# Not part of CI: each of the two downloads a torch of its own, and compiles afresh.
versions-check: oldest-check newest-check

oldest-check:
	tests/check_versions.sh $(VERSIONS)/oldest $(OLDEST_PYTHON) lowest-direct

newest-check:
	tests/check_versions.sh $(VERSIONS)/newest $(NEWEST_PYTHON) highest

benchmark-env: $(VENV)/.installed
	$(BIN)/pip install -q -c constraints.txt -e '.[benchmark]'

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -c constraints.txt -e '.[data]'
	touch $@

# The kernel is compiled once here, so that parallel workers find it cached.
$(VENV)/.compiled: $(VENV)/.installed
	$(BIN)/unravel clear demo --rules mp
	touch $@

$(VENV)/.tested: $(VENV)/.installed
	$(BIN)/pip install -q -c constraints.txt -e '.[test]'
	touch $@
