PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
LOWEST := .venv-lowest

.PHONY: papers sample screenshot reference install demo test test-lowest lint

install: $(READY)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@

demo: $(READY)
	$(BIN)/fishsim compare shelf-stock
	$(BIN)/fishsim report shelf-stock --out reports/demo.pdf

test: $(READY)
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

# Every ">=" of pyproject.toml is installed as "==". Pictures of screens belong to the pinned Textual.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -nE 's/^ +"([a-z0-9-]+)(\[.*\])?>=([0-9.]+)(,<[0-9.]+)?",$$/\1==\3/p' pyproject.toml > $(LOWEST)/lowest.txt
	grep -E '^(pytest|syrupy|hypothesis)' constraints.txt >> $(LOWEST)/lowest.txt
	$(LOWEST)/bin/python -m pip install --quiet -c $(LOWEST)/lowest.txt -e ".[test]"
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/python -m pytest -q -n 2 --dist worksteal \
		-k "not test_layout" $(TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reference: $(READY)
	$(BIN)/python docs/make_reference.py

screenshot: $(READY)
	$(BIN)/python docs/make_screenshot.py

papers: $(READY)
	$(BIN)/python docs/make_papers.py

sample: $(READY)
	$(BIN)/fishsim report shelf-stock --out reports/sample.pdf
	$(BIN)/fishsim report shelf-stock --out docs/report-page.png
