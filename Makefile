PYTHON ?= python3
BIN := .venv/bin

.PHONY: tune quick test lint lowest docs reference golden

tune: .venv/installed
	$(BIN)/aad tune problems/hfsp_vs

quick: .venv/installed-test
	$(BIN)/pytest -q -n 2 -m 'not slow' --maxfail 1 --hypothesis-profile unshrunk

test: .venv/installed-test
	$(BIN)/pytest -q -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lowest: .venv-lowest/installed
	.venv-lowest/bin/pytest -q tests/commands/test_short_job.py tests/release/test_release.py -k 'short_job or public_helper'

docs: .venv/installed-docs reference
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs build/docs
	@echo Open build/docs/index.html

reference: .venv/installed
	$(BIN)/python docs/_generate

golden: .venv/installed
	PYTHONPATH=tests $(BIN)/python tests/golden/record.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@

.venv-lowest/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) .ci/lowest.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/pip install --quiet --no-compile --constraint .venv-lowest/constraints.txt --editable '.[exact]' \
		hypothesis pytest pytest-timeout pytest-xdist
	touch $@
