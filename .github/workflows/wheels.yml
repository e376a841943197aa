# Builds a wheel for each system and tests it there. It publishes nothing.
name: wheels

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  wheel:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linux-x86-64, runner: ubuntu-24.04, milp: true }
          - { name: linux-arm, runner: ubuntu-24.04-arm, milp: true }
          - { name: macos-x86-64, runner: macos-15-intel, milp: true }
          - { name: macos-arm, runner: macos-15, milp: true }
          - { name: windows-x86-64, runner: windows-2025, milp: true }
          - { name: windows-arm, runner: windows-11-arm, milp: false }
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --out dist
          manylinux: 2_28
      - uses: actions/upload-artifact@v6
        with:
          name: wheel-${{ matrix.name }}
          path: dist/*.whl
          if-no-files-found: error
      - name: Test the core with this processor's vector instructions
        run: cargo test --locked --target-dir "$RUNNER_TEMP/target"
      - name: Install the wheel, with no compiler
        run: python -m pip install --only-binary ":all:" dist/*.whl pytest pytest-timeout hypothesis
      - name: Test the wheel
        run: .ci/test-wheel ${{ matrix.milp && '--milp' || '' }}

  sdist:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - run: pipx run maturin sdist --out dist
      - uses: actions/upload-artifact@v6
        with:
          name: sdist
          path: dist/*.tar.gz
          if-no-files-found: error
      - run: python -m pip install dist/*.tar.gz pytest pytest-timeout hypothesis
      - run: .ci/test-wheel --milp
