# `make demo` and `make test` need only Python 3.11 or later. Choose another with: make demo PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test

demo: .venv/installed
	$(BIN)/mechsim run swager --animate swager.gif

test: .venv/installed-dev
	$(BIN)/pytest -n 2

# pip is the last thing that venv writes, so an environment left half made is made again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("mechsim needs Python 3.11 or later; set PYTHON to one")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml build_backend.py | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml build_backend.py | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ .venv/installed
