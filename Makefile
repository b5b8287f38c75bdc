PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint refresh site lab

demo: .venv/.run
	$(BIN)/cascade-nb demo

# The site is built from the notebook runs of the first pytest, and then tested in a browser.
test: lint
	$(BIN)/pytest -n 2 --dist worksteal -m "not site"
	$(BIN)/python -m tools.site
	SITE=_site $(BIN)/pytest -n 2 --dist worksteal -m site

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

.venv/.run .venv/.dev .venv/.lab: .venv/.%: settings.ini setup.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".$(EXTRAS_$*)"
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv
