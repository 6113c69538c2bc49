name: Build the extension

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  vsix:
    strategy:
      fail-fast: false
      matrix:
        # A frozen server needs the C library that it was built with or a later one, hence an old Linux.
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: python scripts/build_vsix.py
      - name: Test the frozen server
        run: |
          python -m pip install '.[dev]'
          ALIASCOPE_TEST_SERVER="$(python -c 'import os; print(os.path.abspath("vscode-extension/server/aliascope"))')" \
            python -m pytest tests/lsp
      - uses: actions/upload-artifact@v4
        with:
          name: aliascope-${{ matrix.os }}
          path: dist/*.vsix
          if-no-files-found: error
