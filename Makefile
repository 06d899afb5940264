PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: sample screenshot reference install demo test lint

install: $(READY)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@

demo: $(READY)
	$(BIN)/fishsim compare three-year-cycle
	$(BIN)/fishsim report three-year-cycle --out reports/demo.pdf

test: $(READY)
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reference: $(READY)
	$(BIN)/python docs/make_reference.py

screenshot: $(READY)
	$(BIN)/python docs/make_screenshot.py

sample: $(READY)
	$(BIN)/fishsim report shelf-stock --out reports/sample.pdf
	$(BIN)/fishsim report shelf-stock --out docs/report-page.png
