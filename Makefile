# For POSIX systems. On Windows use WSL, or type the commands below with .venv\Scripts in place of .venv/bin.

# The system's own build of the same Python comes first. It is optimised, as pyenv's is not, and a tenth faster here.
SYSTEM_PYTHON = /usr/bin/python$(shell python3 -c 'import sysconfig; print(sysconfig.get_python_version())')
PYTHON ?= $(shell $(SYSTEM_PYTHON) -c 'import ensurepip' 2>/dev/null && echo $(SYSTEM_PYTHON) || echo python3)
BIN := .venv/bin
INSTALL ?= $(BIN)/python -m pip install --disable-pip-version-check

# The tests start Python many times. Each start should find the bytecode of the one before.
unexport PYTHONDONTWRITEBYTECODE

# Each word is one process, which compiles the kernels of these methods.
KERNELS := delay+stream joint+theoretical

.PHONY: demo test test-book test-rest quick prepare lint $(KERNELS) refresh site lab

demo: .venv/.run
	$(BIN)/cascade-nb demo

# The test processes already fill two cores, so each gets one thread, unless a test asks for more.
PYTEST = NUMBA_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest $(SHARING)
SHARING := -n 2 --dist worksteal

# The tests with this mark. Only their files are collected, since loading the others takes many seconds.
marked = -m $(1) $(shell grep -l 'mark\.$(1)' tests/test_*.py)

# The two halves run side by side, so that neither leaves a core idle while it waits for a kernel or a browser.
test: prepare
	$(MAKE) --no-print-directory --keep-going -j 2 test-book test-rest

# The site is built from the notebook runs of the first pytest, and then tested in a browser.
test-book: .venv/.dev
	$(PYTEST) $(call marked,book)
	$(BIN)/python -m tools.site
	SITE=_site $(PYTEST) $(call marked,site)

# This half has three fifths of the work, and so three of the five processes. Each takes a whole file at a time, in
# the order of tests/conftest.py, so that a file's cluster, browser and fits are set up once.
test-rest: SHARING := -n 3 --dist loadfile --no-loadscope-reorder
test-rest: .venv/.dev
	$(PYTEST) -m "not book and not site"

# For everyday work: the linters, every method's contract, reading, storage, the command line and the book's form.
QUICK := contract reading storage cli reference notebooks site_builder
quick: prepare
	$(PYTEST) -q -m "not slow" $(QUICK:%=tests/test_%.py)

# Lint and compile side by side.
prepare: .venv/.dev
	$(MAKE) --no-print-directory -j 2 lint $(KERNELS)

$(KERNELS): .venv/.dev
	$(BIN)/python -m tools.kernels $(subst +, ,$@)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Name some notebooks to run only those: make refresh NBS=nbs/core/response.ipynb
refresh: .venv/.dev
	$(BIN)/ruff format --quiet .
	$(BIN)/python -m tools.refresh $(NBS)

site: .venv/.dev
	$(BIN)/python -m tools.site

lab: .venv/.lab
	$(BIN)/jupyter lab --notebook-dir nbs nbs/guide/tutorial.ipynb

EXTRAS_dev := [dev,dask]
EXTRAS_lab := [dev,dask,lab]

# Jupyter's server brings rfc3987-syntax, and needs none of it. With it, each import of nbformat takes seconds longer.
.venv/.run .venv/.dev .venv/.lab: .venv/.%: settings.ini setup.py | $(BIN)/python
	$(INSTALL) --quiet --editable ".$(EXTRAS_$*)"
	$(BIN)/python -m pip uninstall -qq --yes rfc3987-syntax
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv
