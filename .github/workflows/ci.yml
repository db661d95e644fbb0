name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # The heavy tests unpack packages from Debian's archive, so they need Debian.
    container: debian:bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - run: .ci/run

  # The README's two commands, on a bare system with newer compilers, drivers and linters.
  debian-13:
    runs-on: ubuntu-latest
    container: debian:trixie
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - run: ./run render -n 200000 --frames 120 -o frames
      - run: ./run test

  packages:
    runs-on: ubuntu-latest
    container: debian:bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - run: for system in linux windows macos; do ./run package "$system"; done
      - uses: actions/upload-artifact@v7
        with:
          name: packages
          path: build/dist
      - run: ./run package web
      - uses: actions/upload-artifact@v7
        with:
          name: web
          path: build/dist/web

  # These two try the cross-built packages on the systems that they are for.
  windows:
    needs: packages
    runs-on: windows-latest
    timeout-minutes: 20
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: actions/download-artifact@v8
        with:
          name: packages
          path: packages
      - run: unzip -q packages/*-windows-x86_64.zip && python -m pip install packages/*-win_amd64.whl
      - run: python tests/packaging/check_package.py sturnus-*/sturnus.exe

  macos:
    needs: packages
    runs-on: macos-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: actions/download-artifact@v8
        with:
          name: packages
          path: packages
      - run: tar -xf packages/*-macos-arm64.tar.gz && python -m pip install packages/*_arm64.whl
      - run: python tests/packaging/check_package.py sturnus-*/sturnus
      - run: ./run test

  release:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [linux, debian-13, windows, macos]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: packages
          path: packages
      - run: gh release create "$GITHUB_REF_NAME" packages/* --draft --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
