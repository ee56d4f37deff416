# Needs Python 3.11 or later, make and git. Each target sets up .venv first.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
LAYERS := audit lattice numeric reports symbolic

.PHONY: audit test lint types links

audit: .venv/.installed
	"$(BIN)/dynaudit" papers

test: .venv/.installed-dev
	"$(BIN)/python" -m pytest $(PYTEST_ARGS)

lint: .venv/.installed-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .

types: .venv/.installed-dev links
	cd .links && "$(BIN)/mypy" --config-file ../pyproject.toml --cache-dir ../.mypy_cache -p dynaudit

# Type checkers and editors do not follow setuptools' mapping of folders, so lay the package out as it installs.
links:
	@mkdir -p .links/dynaudit
	@find .links/dynaudit -type l ! -exec test -e {} \; -delete
	@for path in $(filter-out %/__pycache__,$(wildcard dynaudit/*)) $(LAYERS); do \
		test -L ".links/dynaudit/$${path##*/}" || ln -s "../../$$path" .links/dynaudit/; \
	done

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | .venv/pyvenv.cfg
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | .venv/pyvenv.cfg
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@ .venv/.installed
