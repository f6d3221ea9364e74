name: tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest # which has Chrome, for the browser tests
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python start.py test

  # What differs between systems: the start, the command line, files, updates, and a few notebooks.
  sample:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        working-directory: cours d'été
    steps:
      - uses: actions/checkout@v4
        with:
          path: cours d'été
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python start.py fit data/portpirie.csv
      - run: python start.py lecture 5 --handout handout.html
      - run: >-
          python start.py test tests/cli tests/support tests/course/test_start.py tests/course/test_update.py
          tests/released/test_working_copy.py notebooks/00_why_extremes.ipynb notebooks/03_block_maxima.ipynb
          notebooks/14_your_own_data.ipynb exercises/student/set03
