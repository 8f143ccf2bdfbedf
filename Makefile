# Every target sets up what it needs in .venv, from the locks in requirements/.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
LOCK := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate

# Programs that the checks of the deployment need, from conda-forge. The Python is the image's.
TOOLS := .venv/tools
TOOL_PACKAGES := kubernetes-server=1.34.3 kubernetes-client=1.34.3 etcd=3.4.16 docker-compose python=3.13
# Folders of tests/ that need more than `make test` installs, or more time.
APART := browser clients deploy docs fuzz install

.PHONY: serve kernels test $(APART:%=test-%) test-bounds test-image-python
.PHONY: lint bench bench-ore accuracy load openapi lock

serve: .venv/.runtime
	$(BIN)/cbpricer serve $(ARGS)

# Compiled once here, or every process of a test run would compile them for itself.
kernels: .venv/.runtime
	$(BIN)/python -c 'from app.cli.terminal import load_kernels; load_kernels()'

test: .venv/.test kernels
	$(BIN)/pytest $(APART:%=--ignore=tests/%) --numprocesses=auto --maxprocesses=4 --dist=worksteal $(ARGS)

test-fuzz: .venv/.test kernels
	$(BIN)/pytest tests/fuzz

test-bounds: .venv/.test
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest tests/solver/kernels tests/solver/test_reference.py

test-browser test-clients test-docs: test-%: .venv/.dev kernels
	$(BIN)/pytest tests/$* $(ARGS)

test-deploy: .venv/.test $(TOOLS)/.made
	PATH="$(CURDIR)/$(TOOLS)/bin:$$PATH" $(BIN)/pytest tests/deploy

test-install: .venv/.test
	$(BIN)/pytest tests/install

test-image-python: .venv/.test $(TOOLS)/.made
	INSTALL_PYTHON="$(CURDIR)/$(TOOLS)/bin/python" $(BIN)/pytest tests/install

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/hadolint Dockerfile
	$(BIN)/lint-imports
	$(BIN)/mypy

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

bench-ore: .venv/.dev .venv/.ore
	$(BIN)/python -m benchmarks ore

accuracy: .venv/.test
	$(BIN)/python -m tests.reference.studies $(ARGS)

load: .venv/.dev
	$(BIN)/python -m benchmarks.load.restart
	$(BIN)/python -m benchmarks.load.overload
	$(BIN)/python -m benchmarks.load.slow_requests
	$(BIN)/python -m benchmarks.load.memory
	$(BIN)/python -m benchmarks.load.limits
	$(BIN)/python -m benchmarks.load.book_limits
	$(BIN)/python -m benchmarks.load.book_replicas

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

$(TOOLS)/.made: | $(BIN)/python
	micromamba create --yes --quiet --prefix "$(CURDIR)/$(TOOLS)" --channel conda-forge $(TOOL_PACKAGES)
	@touch $@

.venv/.runtime: requirements/runtime.txt pyproject.toml | $(BIN)/python
	@echo "Installing the service into .venv"
	$(PIP) -r $<
	$(PIP) --no-deps --editable .
	@touch $@

.venv/.test .venv/.dev .venv/.ore: .venv/.%: requirements/%.txt .venv/.runtime
	@echo "Installing the $* tools into .venv"
	$(PIP) -r $<
	@touch $@
