# Each target creates .venv and installs the pinned requirements if it must.

PYTHON ?= python3
BIN := .venv/bin
# Two workers, so BLAS gets no threads of its own.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2
INSTALLED := .venv/.installed
TOOLS := .venv/.tools
LOWEST := .venv/lowest
BENCH ?= run live chapters reading detection fitting marking
SHEET ?= _build/marks/marks.csv
BUILT := _build/.built
NOTEBOOKS ?= $(sort $(wildcard chapters/*.ipynb))
SOURCES := _config.yml _toc.yml $(shell find chapters wmctrw -type f \
	! -path '*/.*' ! -path '*/__pycache__/*' ! -name '* *')

# Jupyter looks for its subcommands on the path.
export PATH := $(CURDIR)/$(BIN):$(PATH)
MAKEFLAGS += --no-print-directory

.PHONY: help book lab test test-quick test-lint test-unit test-notebooks test-site test-lowest \
	refresh bench slides handouts capstone marks pdf clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-15s %s\n", $$1, $$2}' Makefile

book: $(BUILT) ## Run every chapter and build the website
	@echo "The book is at _build/html/index.html"

lab: $(INSTALLED) ## Open the chapters in JupyterLab
	$(BIN)/jupyter lab chapters

# Two parts run at any time, so that no core waits while one part ends. The unit tests
# start late, when the build has filled Numba's cache.
test: $(TOOLS) ## Lint, unit tests, notebooks and the site
	$(MAKE) -j2 $(if $(filter output-sync,$(.FEATURES)),-O) \
		$(BUILT) test-lint test-notebooks test-unit test-site

test-quick: $(TOOLS) ## ruff and the unit tests that are not slow, in about a minute
	$(BIN)/ruff check .
	$(PYTEST) --ignore=tests/site -m "not slow"

test-lint: $(TOOLS) ## ruff, mypy and the workflow's schema
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema github-workflows .github/workflows/*.yml
	$(BIN)/check-jsonschema --builtin-schema citation-file-format CITATION.cff

# Each file goes to one worker, so its fixtures are made once. tests/conftest.py orders them.
test-unit: $(TOOLS) ## The module, the exercises' checks and the tools
	$(PYTEST) --ignore=tests/site --dist loadfile --no-loadscope-reorder

test-notebooks: $(INSTALLED) ## Compare each notebook's text with a new run
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q $(if $(wildcard $(TOOLS)),-n 2 --dist loadfile) --nbval $(NOTEBOOKS)

test-site: $(TOOLS) $(BUILT) ## The built site and JupyterLab, in Chromium
	$(PYTEST) tests/site

test-lowest: $(LOWEST)/.installed ## The file reader and the widgets, on the oldest libraries
	$(LOWEST)/bin/pytest -q tests/series tests/timegrid tests/book/figures tests/book/test_upload.py

refresh: $(INSTALLED) ## Run the notebooks and store their text
	$(BIN)/python -m wmctrw.book.tools.notebooks $(NOTEBOOKS)

bench: $(TOOLS) ## Measure speed and error rates, beside peers; BENCH=run picks one
	for name in $(BENCH); do $(BIN)/python tests/benchmarks/$$name.py || exit; done

slides: $(INSTALLED) ## Make the slides again from the built site, in seconds
	$(BIN)/python -m wmctrw.book.tools.slides

handouts: $(INSTALLED) ## Student notebooks without solutions
	$(BIN)/python -m wmctrw.book.tools.handouts chapters _build/handouts

capstone: $(INSTALLED) ## Mystery series and their key, for the IDs in CLASS=file
	$(if $(CLASS),,$(error Name a file with one student ID a line: make capstone CLASS=class.txt))
	$(BIN)/python -m wmctrw.book.tools.classlist "$(CLASS)" _build/capstone $(if $(TIER),--tier $(TIER))

marks: $(INSTALLED) ## Mark the notebooks in SUBMISSIONS=folder; the capstone needs KEY=file
	$(if $(SUBMISSIONS),,$(error Name the folder of notebooks: make marks SUBMISSIONS=folder))
	$(BIN)/python -m wmctrw.book.tools.marks "$(SUBMISSIONS)" "$(SHEET)" $(if $(KEY),--key "$(KEY)")

pdf: $(TOOLS) $(BUILT) ## The whole book as one PDF
	$(BIN)/python -m wmctrw.book.tools.pdf

clean: ## Remove the built site and caches; keep .venv and the coursework
	rm -rf $(BUILT) _build/.doctrees $(filter-out _build/handouts _build/capstone _build/marks,$(wildcard _build/*))
	rm -rf .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find chapters tests wmctrw -name __pycache__ -prune -exec rm -rf {} +

# Importing pyplot builds its font cache now, not with a warning inside a chapter.
$(INSTALLED): requirements.txt pyproject.toml
	@test -x $(BIN)/pip || $(PYTHON) -c 'import sys; sys.exit( \
		not (3, 11) <= sys.version_info[:2] <= (3, 15) and \
		"The book is pinned for Python 3.11 to 3.15. Name one: make PYTHON=python3.11 ...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	$(BIN)/python -c "import matplotlib.pyplot"
	@touch $@

$(TOOLS): $(INSTALLED) tests/requirements.txt
	$(BIN)/python -m pip install --quiet -r tests/requirements.txt
	@touch $@

$(LOWEST)/.installed: tests/requirements-lowest.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 12) and \
		"The oldest libraries need Python 3.11 or 3.12: make test-lowest PYTHON=python3.11")'
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet -r $< -e .
	@touch $@

# Start afresh unless only pages have changed since the last good build: Sphinx does
# not repeat the warnings of a failed one.
$(BUILT): $(INSTALLED) $(SOURCES)
	@rm -f $@
	$(if $(filter-out chapters/%.md chapters/%.ipynb,$?),rm -rf _build/.doctrees _build/html)
	$(BIN)/jupyter-book build . --warningiserror --keep-going
	@touch $@
