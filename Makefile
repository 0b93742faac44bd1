# Each target sets up what it needs in .venv. `make PYTHON=/path/to/python ...` chooses the interpreter for it.

PYTHON ?= python3 python3.13 python3.12 python3.11 python3.14 python
PYTEST_FLAGS ?=
PROMISES ?= ../shared/released/promises.py
BIN := .venv/bin
IS_RECENT := -c 'import sys; sys.exit(sys.version_info < (3, 11))'

.PHONY: demo test docs lint lint-page peers promises environment

demo: .venv/.installed
	$(BIN)/schedra solve examples/joinery --time-limit 10 --output plan.html
	@echo "Open plan.html in a browser for the chart. Next, a 10 x 10 job shop:"
	$(BIN)/schedra solve examples/workshop.txt --time-limit 60

test: .venv/.installed-test
	$(BIN)/python -m pytest $(PYTEST_FLAGS)

docs: .venv/.installed-docs
	$(BIN)/python docs/make_api.py
	$(BIN)/mkdocs build --strict
	@echo "Open site/index.html in a browser."

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy examples/first_model.py examples/shifts/schedra_shifts
	$(BIN)/lint-imports

# The script of the HTML report. This needs Node.js 20 or later.
lint-page: node_modules/.package-lock.json
	npx eslint plugins/reports

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund

# With these installed, `make test` also compares Schedra with CP-SAT and CP Optimizer.
peers: .venv/.installed-bench,peers
	$(BIN)/python -c 'import ortools.sat.python.cp_model'
	$(BIN)/python -c 'import cplex, docplex.cp.model'

# The names, files, examples and plugin of each released commit must still work.
promises: .venv/.installed-test
	$(BIN)/python $(PROMISES)

.venv/.installed: pyproject.toml | environment
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.installed-%: pyproject.toml | environment
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@

environment:
	@if [ ! -e $(BIN)/python ]; then \
		for python in $(PYTHON) ""; do "$$python" $(IS_RECENT) 2>/dev/null && break; done; \
		[ -n "$$python" ] || { \
			echo "Schedra needs Python 3.11 or later, and found none among: $(PYTHON)." >&2; \
			echo "Install one, or name it: make PYTHON=/path/to/python" >&2; exit 1; }; \
		echo "Making .venv with $$("$$python" --version)"; \
		"$$python" -m venv .venv || exit 1; \
	fi
	@$(BIN)/python $(IS_RECENT) || { echo ".venv needs Python 3.11 or later: remove it and run make again." >&2; exit 1; }
	@$(BIN)/python -c 'import pip' 2>/dev/null || $(BIN)/python -m ensurepip >/dev/null || { \
		echo "This Python has no pip. On Debian and Ubuntu, install python3-venv." >&2; exit 1; }
