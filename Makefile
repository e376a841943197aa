# Everything installs into .venv, from the lock files. Needs Python 3.11+, Rust and make.

PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
RUST := Cargo.toml Cargo.lock pyproject.toml $(shell find rust -name '*.rs')
export PYO3_PYTHON := $(abspath $(BIN)/python)
TOWN := --zones examples/town/zones.csv --sites examples/town/sites.csv \
	--competitors examples/town/competitors.csv

.PHONY: demo test lint bench dist lock

demo: $(VENV)/built
	$(BIN)/footfall solve $(TOWN) --beta 0.5 --max-sites 4

test: $(VENV)/built $(VENV)/dev
	cargo test --locked
	$(BIN)/python -m pytest

lint: $(VENV)/built $(VENV)/dev
	cargo fmt --check
	cargo clippy --locked --all-targets --features python -- -D warnings
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest footfall._core

bench: $(VENV)/built
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python benches/run.py $(PARTS)

dist: $(VENV)/base
	$(BIN)/maturin build --release --sdist --out dist

lock: $(VENV)/base
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --no-header --no-annotate --python-version 3.11 \
		pyproject.toml --all-extras --group dev --output-file requirements.lock

$(VENV)/base: requirements.lock
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint requirements.lock maturin
	touch $@

$(VENV)/built: $(VENV)/base $(RUST)
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/pip install --quiet --no-build-isolation \
		--constraint requirements.lock --editable .
	touch $@

$(VENV)/dev: $(VENV)/base
	$(BIN)/pip install --quiet --requirement requirements.lock
	touch $@
