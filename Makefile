PYTHON ?= python3
BIN := .venv/bin
PEERS := .venv-peers

.PHONY: demo test lint exhaustive bench clean

demo: .venv/.installed
	$(BIN)/optdesign solve studies/machine-plant --out out/machine-plant

test: .venv/.dev-installed
	$(BIN)/pytest -n auto --dist loadfile

lint: .venv/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

exhaustive: .venv/.dev-installed
	OPTDESIGN_SEEDS=200 $(BIN)/pytest -n auto tests/optimisation/test_exhaustive.py

bench: .venv/.dev-installed $(PEERS)/.installed
	OPTDESIGN_PEERS=$(PEERS)/bin/python $(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf .venv $(PEERS) out

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/.dev-installed: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@

# pandapipes pins an older pandas and scipy, so the peers get an environment of their own.
$(PEERS)/.installed: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@
