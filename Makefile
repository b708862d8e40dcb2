PYTHON ?= python3
BIN := .venv/bin
PEERS := .venv-peers
NUMBA := .venv-numba
LOWEST := .venv-lowest

.PHONY: demo app test test-app test-numba test-lowest lint exhaustive bench clean

demo: .venv/.installed
	$(BIN)/optdesign solve studies/machine-plant --out out/machine-plant

app: .venv/.app-installed
	mkdir -p my-studies
	$(BIN)/optdesign app my-studies $(ARGS)

test: .venv/.dev-installed
	$(BIN)/pytest -n auto --dist loadfile

test-app: .venv/.dev-installed
	$(BIN)/pytest tests/app/served

test-numba: $(NUMBA)/.installed
	$(NUMBA)/bin/pytest tests/cli/test_solve_and_check.py tests/cli/test_calc.py

# Between them, these tests use every dependency.
test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/pytest tests/cli tests/inputs tests/test_api.py tests/optimisation/test_search.py tests/exploration/running

lint: .venv/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

exhaustive: .venv/.dev-installed
	OPTDESIGN_SEEDS=200 $(BIN)/pytest -n auto tests/optimisation/test_exhaustive.py tests/optimisation/zones

bench: .venv/.dev-installed $(PEERS)/.installed
	OPTDESIGN_PEERS=$(PEERS)/bin/python $(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf .venv $(PEERS) $(NUMBA) $(LOWEST) out

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/.app-installed: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check -e ".[app]"
	touch $@

.venv/.dev-installed: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@

# Some libraries change their ways when they find numba.
$(NUMBA)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(NUMBA)
	$(NUMBA)/bin/pip install --quiet --disable-pip-version-check -e . numba pytest
	touch $@

$(LOWEST)/.installed: pyproject.toml .ci/lowest_versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) .ci/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check -c $(LOWEST)/constraints.txt -e ".[cluster,test]"
	touch $@

# pandapipes pins an older pandas and scipy, so the peers get an environment of their own.
$(PEERS)/.installed: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@
