IS_SUPPORTED := -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))'
PYTHON ?= $(shell for each in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$each $(IS_SUPPORTED) 2>/dev/null && echo $$each && exit; done; echo python3)
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint wheel bench container constraints

run: $(VENV)/has-base
	$(BIN)/python app.py $(ARGS)

test: $(VENV)/has-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(VENV)/has-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/biome ci --error-on-warnings
	$(BIN)/hadolint Dockerfile

wheel: $(VENV)/has-test $(VENV)/has-lint
	$(BIN)/python -m scripts.try_wheel

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks

container:
	scripts/try-container

# Pins the newest versions that pyproject.toml allows. Use the oldest Python that the project supports.
constraints:
	$(PYTHON) -m venv --clear $(VENV)
	$(BIN)/pip install --quiet --editable '.[test,lint,bench]'
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(BIN)/pip:
	@$(PYTHON) $(IS_SUPPORTED) || { echo "semiconv needs Python 3.11 to 3.14. Install one, or name it: make PYTHON=/path/to/python3.13"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.$(if $(filter base,$*),,[$*])'
	@touch $@
