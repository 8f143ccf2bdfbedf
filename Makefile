# Every target sets up what it needs in .venv, from the locks in requirements/.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
LOCK := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate

.PHONY: serve test test-fuzz test-bounds test-browser test-install lint lint-deploy bench bench-ore accuracy load openapi lock

serve: .venv/.runtime
	$(BIN)/cbpricer serve $(ARGS)

test: .venv/.test
	$(BIN)/pytest --ignore=tests/browser --ignore=tests/fuzz --ignore=tests/install $(ARGS)

test-fuzz: .venv/.test
	$(BIN)/pytest tests/fuzz

test-bounds: .venv/.test
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest tests/solver/kernels tests/solver/test_reference.py

test-browser: .venv/.dev
	$(BIN)/pytest tests/browser

test-install: .venv/.test
	$(BIN)/pytest tests/install

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lint-deploy: .venv/.dev
	$(BIN)/hadolint Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml
	$(BIN)/kubernetes-validate --strict $(filter-out %/kustomization.yaml,$(wildcard deploy/*.yaml))

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

bench-ore: .venv/.dev .venv/.ore
	$(BIN)/python -m benchmarks ore

accuracy: .venv/.test
	$(BIN)/python -m tests.reference.studies $(ARGS)

load: .venv/.dev
	$(BIN)/python -m benchmarks.load.restart
	$(BIN)/python -m benchmarks.load.overload
	$(BIN)/python -m benchmarks.load.memory
	$(BIN)/python -m benchmarks.load.limits

openapi: .venv/.runtime
	$(BIN)/python -m app.http.openapi > docs/openapi.json

# Keeps the versions already locked; ARGS=--upgrade moves them.
lock: $(BIN)/python
	$(PIP) uv
	$(LOCK) $(ARGS) pyproject.toml --group dev -o requirements/dev.txt
	$(LOCK) $(ARGS) pyproject.toml --group test -c requirements/dev.txt -o requirements/test.txt
	$(LOCK) $(ARGS) pyproject.toml --group ore -c requirements/dev.txt -o requirements/ore.txt
	$(LOCK) $(ARGS) pyproject.toml -c requirements/dev.txt -o requirements/runtime.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.runtime: requirements/runtime.txt pyproject.toml | $(BIN)/python
	@echo "Installing the service into .venv"
	$(PIP) -r $<
	$(PIP) --no-deps --editable .
	@touch $@

.venv/.test .venv/.dev .venv/.ore: .venv/.%: requirements/%.txt .venv/.runtime
	@echo "Installing the $* tools into .venv"
	$(PIP) -r $<
	@touch $@
