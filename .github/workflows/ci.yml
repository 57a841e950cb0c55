# This workflow has been checked with actionlint, but has not been run.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # .ci/run installs Chromium with apt-get, which takes Debian and root.
    container: golang:1.26
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - name: Install Python's venv
        run: |
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
          apt-get update -qq
          apt-get install -y -qq python3-venv python3-pip
      - name: Fetch the library's public files
        # Without them .ci/run goes on, and names the tests that it has skipped.
        continue-on-error: true
        run: go run ./cmd/tdbench setup instances
      - run: .ci/run
      - run: make docs
