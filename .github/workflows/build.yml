name: Test, build and release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    name: ${{ matrix.name }}
    strategy:
      fail-fast: false
      matrix:
        include:
          # In an old system, since a build needs a C library at least as new as its builder's.
          - name: linux
            os: ubuntu-latest
            container: ubuntu:22.04
            program: dist/malaria-desktop/malaria-desktop
          - name: windows
            os: windows-latest
          - name: macos
            os: macos-latest
            program: dist/Malaria Desktop.app/Contents/MacOS/malaria-desktop
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      # The container is bare. Its own python3 brings the libraries that any Python needs, and
      # setup-python's builds expect to lie in that folder.
      - if: runner.os == 'Linux'
        run: |
          apt-get update -qq
          DEBIAN_FRONTEND=noninteractive apt-get install -y ca-certificates python3
          echo AGENT_TOOLSDIRECTORY=/opt/hostedtoolcache >> "$GITHUB_ENV"
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: python packaging/install_test_tools.py
      - if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress
      - run: python packaging/launch.py test -q
      - run: python packaging/launch.py build
      - name: Self-test
        if: runner.os != 'Windows'
        run: python packaging/on_screen.py "${{ matrix.program }}" selftest
      - name: Install, self-test and uninstall
        if: runner.os == 'Windows'
        run: .venv/Scripts/python packaging/check_installer.py
      - uses: actions/upload-artifact@v6
        with:
          name: malaria-desktop-${{ matrix.name }}
          if-no-files-found: error
          path: |
            dist/*.tar.xz
            dist/*.zip
            dist/*-setup.exe

  lower-bounds:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python packaging/check_lower_bounds.py

  release:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [build, lower-bounds]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --notes ""
          gh release upload "$GITHUB_REF_NAME" dist/* --clobber
