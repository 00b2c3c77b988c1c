PYTHON ?= python3
BIN := .venv/bin

.PHONY: all test lint bench pins

all:
	@$(PYTHON) workflow/install.py .venv requirements/run.txt
	@$(BIN)/python -m waitlab reproduce .

test: lint
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile

lint:
	@$(PYTHON) workflow/install.py .venv requirements/dev.txt
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/lint-imports

# The peers have an environment of their own, so that they cannot change a result.
bench:
	@$(PYTHON) workflow/install.py .venv-bench requirements/bench.txt
	.venv-bench/bin/python -m benchmarks $(ONLY)

# Pin again after changing a dependency in pyproject.toml. LINE, a peer in the benchmarks, needs an older pandas.
PIN := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
pins:
	$(PIN) --extra slurm --group dev --output-file requirements/dev.txt
	$(PIN) --constraint requirements/dev.txt --output-file requirements/run.txt
	grep -v '^pandas=' requirements/dev.txt | $(PIN) --constraint - --group bench --output-file requirements/bench.txt
