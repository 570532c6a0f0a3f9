name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # Together, these stages are the README's test command. Each installs the tools that it needs.
  test:
    name: ${{ matrix.stage }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        stage: [lint, tests, parity, capi, firmware, memory, package, fpga, python, gstreamer, web]
    env:
      CARGO_INCREMENTAL: 0
    steps:
      - uses: actions/checkout@v4
      - name: Install Rust
        run: |
          rustup toolchain install 1.95.0 --profile minimal --component clippy,rustfmt
          rustup default 1.95.0
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cargo/registry
            target
          key: ${{ matrix.stage }}-1.95.0-${{ hashFiles('Cargo.toml', 'Cargo.lock', '*/Cargo.lock', 'integrations/*/Cargo.lock', 'xtask/requirements*.txt') }}
          restore-keys: ${{ matrix.stage }}-1.95.0-
      - run: cargo xtask test ${{ matrix.stage }}
