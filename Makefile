PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench wheel

demo: .venv/.installed
	$(BIN)/knitrig demo

test: .venv/.installed-dev
	$(BIN)/python -m pytest

bench: .venv/.installed-bench
	$(BIN)/python -m benchmarks $(CASES)

wheel:
	$(PYTHON) .ci/check_install.py

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@ .venv/.installed

.venv/.installed-bench: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[bench]"
	touch $@ .venv/.installed
