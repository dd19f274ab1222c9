# `framelab export` overwrites this file, unless you remove this line.
name: framelab

on:
  push:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: framelab-${{ github.ref }}
  cancel-in-progress: true

jobs:
  grade:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      - name: Install the tools
        run: make setup

      # The report is indented, so that the summary shows it as text. It stays out of the log,
      # where the runner would take some lines for commands.
      - name: Grade
        run: |
          mkdir -p build/report
          status=0
          .venv/bin/framelab grade OPTIONS --json build/report/marks.json \
            --html build/report/report.html >build/report/report.txt || status=$?
          sed 's/^/    /' build/report/report.txt >>"$GITHUB_STEP_SUMMARY"
          grep '^Total' build/report/report.txt || true
          exit "$status"

      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: report
          path: build/report
