PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint wheel benchmarks

demo: .venv/installed
	$(BIN)/rstar demo

test: .venv/installed
	$(BIN)/python -m compileall -q rstar  # once, and not in every process that a test starts
	$(BIN)/pytest -n 2 --dist worksteal

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Builds the wheel, installs it in a clean environment, and runs it outside the checkout.
wheel:
	set -e; home=$$(mktemp -d); trap 'rm -rf "$$home"' EXIT; \
	$(PYTHON) -m venv "$$home/env"; \
	"$$home/env/bin/pip" wheel --quiet --no-deps --wheel-dir "$$home" .; \
	"$$home/env/bin/pip" install --quiet "$$home"/*.whl; \
	cd "$$home"; env/bin/rstar demo; env/bin/rstar compare demo

benchmarks: .venv/installed
	$(BIN)/python -m benchmarks

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
