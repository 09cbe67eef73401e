PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test studies lint reference site wheel benchmarks

demo: .venv/installed
	$(BIN)/rstar demo

test: .venv/installed
	$(BIN)/python -m compileall -q rstar  # once, and not in every process that a test starts
	$(BIN)/pytest -n 2 --dist worksteal

# The tests that are too slow for `make test`.
studies: .venv/installed
	$(BIN)/python -m compileall -q rstar
	$(BIN)/pytest -n 2 --dist worksteal -m study

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Writes docs/commands.md from the commands' help.
reference: .venv/installed
	$(BIN)/python -m manual.reference

# Builds the manual into build/site/. A broken link or formula, or a page left out, is an error.
site: .venv/installed
	rm -rf build/site build/doctrees
	$(BIN)/sphinx-build -q -W --keep-going -c manual -d build/doctrees docs build/site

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
