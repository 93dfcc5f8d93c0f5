name: Build and self-test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Linux at hand, since a build needs a C library at least as new as its builder's.
          - os: ubuntu-22.04
            program: dist/malaria-desktop/malaria-desktop
          - os: windows-latest
            program: dist/malaria-desktop/malaria-desktop.exe
          - os: macos-latest
            program: dist/Malaria Desktop.app/Contents/MacOS/malaria-desktop
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python packaging/launch.py build
      - run: python packaging/on_screen.py "${{ matrix.program }}" selftest
      - if: runner.os == 'Windows'
        run: python packaging/on_screen.py "dist/malaria-desktop/Malaria Desktop.exe" selftest
      - uses: actions/upload-artifact@v4
        with:
          name: malaria-desktop-${{ matrix.os }}
          path: |
            dist/*.tar.xz
            dist/*.zip
