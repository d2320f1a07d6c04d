# Each target first brings .venv up to date with Pipfile.lock. Only Python and make are needed.
PYTHON ?= python3
VENV ?= .venv
HOST = 127.0.0.1
PORT = 8000
PYTEST_ARGS ?= --numprocesses=auto --dist=loadfile
BIN = $(abspath $(VENV))/bin

.PHONY: help run test test-cluster benchmark lint docs lock
.PHONY: environment dev-environment full-environment

help:
	@echo "make run           start the service on http://$(HOST):$(PORT)/ (HOST=, PORT=)"
	@echo "make test          run the tests (PYTEST_ARGS=; DATABASE_URL picks the database)"
	@echo "make test-cluster  run the test on a three-node Galera cluster"
	@echo "make benchmark     run the benchmarks (BENCHMARK_ARGS=)"
	@echo "make lint          run ruff, mypy and import-linter, and look for missing migrations"
	@echo "make docs          build the manual in docs/build/html"
	@echo "make lock          write Pipfile.lock again (needs pipenv, on Python 3.10)"

run: environment
	@exec "$(BIN)/premis-event-service" serve --host $(HOST) --port $(PORT)

test: dev-environment
	"$(BIN)/python" -m pytest $(PYTEST_ARGS)

test-cluster: full-environment
	"$(BIN)/python" -m pytest tests/cluster

benchmark: full-environment
	"$(BIN)/python" -m benchmarks $(BENCHMARK_ARGS)

lint: dev-environment
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports" --no-cache
	"$(BIN)/python" -m django makemigrations --check --dry-run --settings=tests.settings

docs: dev-environment
	$(MAKE) -C docs html SPHINXBUILD='"$(BIN)/sphinx-build"'

environment:
	@$(PYTHON) tools/environment.py "$(VENV)"

dev-environment:
	@$(PYTHON) tools/environment.py "$(VENV)" develop

full-environment:
	@$(PYTHON) tools/environment.py "$(VENV)" develop mysql postgres

# On the oldest Python that we support, so that the versions chosen suit all of them.
lock:
	PIPENV_VENV_IN_PROJECT=0 pipenv --python 3.10 lock
	$(PYTHON) tools/environment.py --tidy-lock
