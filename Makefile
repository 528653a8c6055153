PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
PYTEST := $(BIN)/pytest -m "not slow and not deployment" --numprocesses auto --maxprocesses 4 --dist loadfile
# `make test` runs the main job in a browser. The other pages take some minutes more.
MORE_PAGES := tests/browser/journey $(filter-out %/test_strategies.py,$(wildcard tests/browser/test_*.py))

.PHONY: run test test-browser test-security test-postgres test-deployment test-slow lint messages install

# Options for the server go in ARGS, as in: make run ARGS="--port 8080"
run: $(INSTALLED)
	@exec $(BIN)/rcm serve $(ARGS)

test: $(INSTALLED)
	$(PYTEST) --ignore tests/security $(addprefix --ignore ,$(MORE_PAGES)) $(ARGS)

test-browser: $(INSTALLED)
	$(PYTEST) $(MORE_PAGES) $(ARGS)

test-security: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist worksteal tests/security $(ARGS)

test-postgres: $(INSTALLED)
	$(BIN)/python -m tests.servers $(MAKE) test test-browser
	$(BIN)/python -m tests.servers $(PYTEST) tests/security/test_failing_writes.py

# A process for each file, since the fault tests mostly wait.
test-deployment: $(INSTALLED)
	$(BIN)/pytest -m deployment --numprocesses 4 --dist loadfile tests/deployment $(ARGS)

test-slow: $(INSTALLED)
	$(BIN)/pytest -m slow $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

messages: $(INSTALLED)
	$(BIN)/python -m scripts.messages

install: $(INSTALLED)

$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "RCM Planner needs Python 3.11 or later.")'
	@echo "Installing into .venv, which takes a minute or two the first time."
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --requirement requirements.txt
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --editable .
	@touch $@
