name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          # One for each Blender line. The last is the default.
          python-version: |
            3.13
            3.11
      - name: Install the slicer and Poppler on macOS
        if: runner.os == 'macOS'
        run: |
          brew install poppler
          brew install --cask prusaslicer
          mkdir -p "$RUNNER_TEMP/bin"
          printf '#!/bin/sh\nexec "%s" "$@"\n' "$(find /Applications -type f -name PrusaSlicer -print -quit)" > "$RUNNER_TEMP/bin/prusa-slicer"
          chmod +x "$RUNNER_TEMP/bin/prusa-slicer"
          echo "$RUNNER_TEMP/bin" >> "$GITHUB_PATH"
      - name: Install the slicer and Poppler on Windows
        if: runner.os == 'Windows'
        shell: bash
        run: |
          choco install --no-progress -y prusaslicer
          cygpath -w "/c/Program Files/Prusa3D/PrusaSlicer" >> "$GITHUB_PATH"
          "$CONDA/Scripts/conda.exe" create -y -p "$RUNNER_TEMP/poppler" -c conda-forge --override-channels poppler
          cygpath -w "$RUNNER_TEMP/poppler/Library/bin" >> "$GITHUB_PATH"
      - run: python tools/dev.py test

  zips:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: test
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Check that the tag is the manifest's version
        run: grep -qx "version = \"${GITHUB_REF_NAME#v}\"" blender_manifest.toml
      - run: python tools/dev.py package
      - name: Draft a release with the zips
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" dist/*.zip --draft --notes-file CHANGELOG.md
