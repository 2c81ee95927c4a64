name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    # New advisories appear without any commit.
    - cron: "17 5 * * 1"

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: rustup default stable
      - run: .ci/run
      - run: cargo deny check advisories

  release-checks:
    if: github.event_name != 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: rustup default stable
      - run: .ci/release

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      # Lets aws-lc-rs build on Windows without NASM.
      AWS_LC_SYS_PREBUILT_NASM: "1"
    steps:
      - run: git config --global core.longpaths true
      - uses: actions/checkout@v4
      - run: rustup default stable
      - run: rustup component add rustfmt
      - run: cargo test --workspace --locked

  oldest-rust:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - name: Install the Rust that Cargo.toml names
        run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal --component rustfmt
          rustup default "$version"
      - run: cargo test --workspace --locked
