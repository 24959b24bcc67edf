PYTHON ?= python3
BIN := .venv/bin

.PHONY: check test lint wheel-test

check: .venv/.installed
	@$(BIN)/lotka check --brief

test: .venv/.installed
	$(BIN)/pytest -q

lint: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Installs a built wheel in a new environment, and runs it from outside the checkout.
wheel-test: .venv/.installed
	set -e; place=$$(mktemp -d); trap 'rm -rf "$$place" build' EXIT; \
	$(BIN)/pip wheel -q --no-deps -w "$$place" .; \
	$(PYTHON) -m venv "$$place/env"; cd "$$place"; env/bin/pip install -q lotka-*.whl; \
	env/bin/lotka check yadava2014:27 cerone1979:3.42 mukerji | tail -n 1 | grep refuted; \
	env/bin/lotka momentum > momentum.txt; \
	env/bin/lotka report yadava1998 -o report.html; \
	test -s report.html; ls env/lib/*/site-packages/verify/py.typed

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e ".[dev]"
	@touch $@
