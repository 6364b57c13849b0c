# Every target creates .venv and installs what it needs.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --constraint constraints.txt
DEMO := runs/demo

.PHONY: demo test test-bounds lint install

demo: .venv/.installed
	$(BIN)/rail-resched train medium --steps 1000000 --out $(DEMO) --fresh
	$(BIN)/rail-resched evaluate medium --scenarios 40 --seeds 1 --out $(DEMO)/evaluation --fresh \
		--agent fcfs --agent sspio --agent $(DEMO)/policy.npz --agent milp
	$(BIN)/rail-resched render zhengxi-case4 --agent $(DEMO)/policy.npz --out $(DEMO)/diagram.png
	$(BIN)/rail-resched render zhengxi-case4 --agent $(DEMO)/policy.npz --agent milp --out $(DEMO)/replay.html

test: .venv/.installed-dev
	$(BIN)/python -m pytest $(ARGS)

# Compiled code checks no index, unless it is compiled anew like this.
test-bounds: .venv/.installed-dev
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -p no:cacheprovider tests/core $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

install: .venv/.installed

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	@touch .venv/.installed $@
