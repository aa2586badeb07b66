PYTHON ?= python3
BIN := .venv/bin
# Installing copies the extension, tutorials and examples, so a change to them installs again.
EXTENSION := fdae_nb/jupyter/labextension
SOURCES := pyproject.toml hatch_build.py fdae_nb/jupyter/extension_files.py $(wildcard \
	notebooks/*.ipynb fdae_nb/examples/models/*.fdae $(EXTENSION)/*.* $(EXTENSION)/examples/*.fdae)
# Node comes with the `dev` extra, and ESLint lives in .venv too.
WITH_NODE := PATH="$(CURDIR)/$(BIN):$$PATH"
ESLINT := .venv/eslint

.PHONY: lab test lint notebooks bench campaign

lab: .venv/has-app
	$(BIN)/fdae-nb lab $(ARGS)

test: .venv/has-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadscope $(ARGS)

lint: .venv/has-dev .venv/has-test $(ESLINT)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(WITH_NODE) $(ESLINT)/node_modules/.bin/eslint --config $(ESLINT)/eslint.config.js $(EXTENSION)

notebooks: .venv/has-test
	$(BIN)/python scripts/refresh_notebooks.py

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

campaign: .venv/has-test
	OMP_NUM_THREADS=1 $(BIN)/python -m tests.campaign $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fdae_nb needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

$(ESLINT)/installed: $(wildcard scripts/eslint/*) | .venv/has-dev
	mkdir -p $(ESLINT)
	cp $^ $(ESLINT)
	cd $(ESLINT) && $(WITH_NODE) npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier
	@touch $@

.venv/has-app: $(SOURCES) | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check -e .
	@touch $@

.venv/has-%: $(SOURCES) | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check --quiet -e ".[$*]"
	@touch $@
