PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: install demo test test-slow lint bench generate

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[rl,cluster,offline,bench,dev]"
	touch $@

demo: install
	$(BIN)/mgenv demo

# The plant is compiled first, or every test process would compile it into one cache at once.
test: install
	$(BIN)/python -c "import mgenv; mgenv.simulate(days=1)"
	$(BIN)/python -m pytest -n auto -m "not slow"

test-slow: install
	$(BIN)/python -m pytest -n auto -m slow

lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install
	$(BIN)/python -m benchmarks

generate: install
	$(BIN)/python -m mgenv.case.schema > docs/case.schema.json
	$(BIN)/python -m mgenv.case.reference > docs/case-keys.md
