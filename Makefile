PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
DATA ?= ../shared/data

.PHONY: run test test-slow lint docs bench

run: .venv/has-package
	$(BIN)/quakescore serve --example --open --port $(PORT)

test: .venv/has-test
	$(BIN)/pytest -n 2 --dist loadgroup -m 'not slow' $(ARGS)

test-slow: .venv/has-test
	$(BIN)/pytest -n 2 --dist loadgroup -m slow $(ARGS)

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/has-docs
	$(BIN)/zensical build --strict

bench: .venv/has-test .venv/has-peers
	@Rscript -e 'library(spatstat)' >/dev/null 2>&1 || { echo "This needs R with spatstat; on Debian, apt-get install r-cran-spatstat"; exit 1; }
	$(BIN)/python -m benchmarks.peers $(DATA)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Quakescore needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/has-package: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv; the first time takes a minute or two."
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
