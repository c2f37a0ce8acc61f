PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
DATA ?= ../shared/data
# Two test processes fill two cores, so their libraries get one thread each.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadgroup
KERNEL_TESTS := $(addprefix tests/quakescore/,statistics seismicity processes test_compilation.py formats/test_fast_csep_ascii.py models/test_large_fits.py models/test_forecasting.py methods/test_diagnostics.py methods/test_mend.py)

.PHONY: run test test-slow test-bounds lint docs bench

run: .venv/has-package
	$(BIN)/quakescore serve --example --open --port $(PORT)

test: .venv/has-test
	$(PYTEST) -m 'not slow' $(ARGS)

# These wait much for other processes.
test-slow: .venv/has-test
	$(PYTEST) -n 3 -m slow $(ARGS)

# numba's cache does not know of the setting, so these kernels get their own.
test-bounds: .venv/has-test
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=.venv/bounds-checked $(PYTEST) -m 'not slow' $(KERNEL_TESTS) $(ARGS)

lint: .venv/has-test .venv/has-lint .venv/tools/bin/biome
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	.venv/tools/bin/biome ci --error-on-warnings
	$(BIN)/lint-imports --no-cache

docs: .venv/has-docs
	$(BIN)/zensical build --strict

bench: .venv/has-test .venv/has-peers
	@Rscript -e 'library(spatstat)' >/dev/null 2>&1 || { echo "This needs R with spatstat; on Debian, apt-get install r-cran-spatstat"; exit 1; }
	$(BIN)/python -m benchmarks.peers $(DATA)

# The scripts' linter, pinned as the others are.
.venv/tools/bin/biome: | $(BIN)/pip
	micromamba create -y -q -p .venv/tools -c conda-forge biome=2.4.10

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
