name: Build a release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15-intel, macos-15, windows-2025, windows-11-arm]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Build and try each wheel, as pyproject.toml says
        run: |
          python -m pip install 'cibuildwheel>=3.2,<4'
          python -m cibuildwheel --output-dir dist
      - uses: actions/upload-artifact@v6
        with:
          name: wheels-${{ matrix.os }}
          path: dist/*.whl
          if-no-files-found: error

  vsix:
    strategy:
      fail-fast: false
      matrix:
        # A frozen server needs the C library that it was built with or a later one, hence an old Linux.
        include:
          - { os: ubuntu-24.04, container: "almalinux:8", python: cpython-3.14-linux-x86_64-gnu }
          - { os: ubuntu-24.04-arm, container: "almalinux:8", python: cpython-3.14-linux-aarch64-gnu }
          - { os: macos-15-intel, python: cpython-3.14-macos-x86_64-none }
          - { os: macos-15, python: cpython-3.14-macos-aarch64-none }
          - { os: windows-2025, python: cpython-3.14-windows-x86_64-none }
          - { os: windows-11-arm, python: cpython-3.14-windows-aarch64-none }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    env:
      ALIASCOPE_COMPILE: "1"
      MACOSX_DEPLOYMENT_TARGET: "11.0"
    steps:
      - if: matrix.container
        run: |
          dnf install -y gcc git tar xz
          echo CC=gcc >>"$GITHUB_ENV"
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      # Its Pythons are built with profile-guided optimisation, and run on old systems.
      - uses: astral-sh/setup-uv@v7
      - name: Build the extension, and try the server in it
        run: uv run --no-project --python ${{ matrix.python }} scripts/build_vsix.py
      - uses: actions/upload-artifact@v6
        with:
          name: vsix-${{ matrix.os }}
          path: dist/*.vsix
          if-no-files-found: error
