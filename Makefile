# Everything installs into .venv, from the lock files. Needs Python 3.14+, Rust and make.

PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
RUST := Cargo.toml Cargo.lock pyproject.toml $(shell find rust -name '*.rs')
export PYO3_PYTHON := $(abspath $(BIN)/python)
# Cargo would otherwise try to join the job server of `make --jobs`, which is closed to it.
unexport MAKEFLAGS MFLAGS
TOWN := --zones examples/town/zones.csv --sites examples/town/sites.csv \
	--competitors examples/town/competitors.csv

# Builds for other systems: see docs/development.md. CROSS is a Rust toolchain with their targets.
CROSS ?=
CROSS_CARGO := $(if $(CROSS),PATH="$(abspath $(CROSS))/bin:$$PATH") \
	CARGO_TARGET_DIR="$${CARGO_TARGET_DIR:-target/cross}" cargo

.PHONY: demo explore test test-rust test-python lint lint-rust lint-python docs \
	test-neon check-windows bench dist lock

demo: $(VENV)/built
	$(BIN)/footfall solve $(TOWN) --beta 0.5 --max-sites 4

explore: $(VENV)/built
	$(INSTALL) --constraint requirements.lock starlette uvicorn openpyxl
	$(BIN)/footfall explore $(TOWN) --beta 0.5 --max-sites 4

test: test-rust test-python

test-rust:
	cargo test --locked

test-python: $(VENV)/built $(VENV)/dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: lint-rust lint-python

# Cargo locks its folder, so clippy has its own and can run beside the tests' build.
lint-rust: $(VENV)/base
	cargo fmt --check
	cargo clippy --locked --all-targets --features python --target-dir target/clippy -- -D warnings

lint-python: $(VENV)/built $(VENV)/dev
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest footfall._core

docs: $(VENV)/dev
	PATH="$(abspath $(BIN)):$$PATH" mkdocs build --strict

test-neon:
	CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
	CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu" \
	$(CROSS_CARGO) test --locked --lib --target aarch64-unknown-linux-gnu

check-windows:
	PYO3_NO_PYTHON=1 $(CROSS_CARGO) check --locked --features python --target x86_64-pc-windows-msvc

bench: $(VENV)/built $(VENV)/dev
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python benches/run.py $(PARTS)

dist: $(VENV)/base
	$(BIN)/maturin build --release --sdist --out dist

# The tests compare with the package huff, which pulls in 400 MB for graphics cards and uses none.
lock: $(VENV)/base
	$(BIN)/uv pip compile --quiet --universal --no-header --no-annotate --python-version 3.14 --upgrade \
		--no-emit-package nvidia-nccl-cu12 --no-emit-package nvidia-nccl-cu13 \
		pyproject.toml --all-extras --group dev --group docs --output-file requirements.lock

$(VENV)/base: requirements.lock
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint requirements.lock uv
	$(INSTALL) --constraint requirements.lock maturin
	touch $@

$(VENV)/built: $(VENV)/base $(RUST)
	PATH="$(abspath $(BIN)):$$PATH" $(INSTALL) --no-build-isolation --reinstall-package footfall \
		--constraint requirements.lock --editable .
	touch $@

$(VENV)/dev: $(VENV)/base
	$(INSTALL) --no-deps --requirement requirements.lock
	touch $@
