PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(shell find cyibm/kernels -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi')
# Not every processor can load the flow kernel's other builds, which share the baseline's stub.
STUBS := $(subst /,.,$(basename $(shell find cyibm/kernels -name '*.pyi' ! -name '*avx*')))
SOURCES := $(shell find cyibm -name '*.py') $(KERNELS)
LESSONS := $(patsubst solutions/%.ipynb,build/lessons/%.md,$(wildcard solutions/*.ipynb))
EXTRAS := $(addprefix .venv/with-,test lab dask mpi formats)
# The tests start Python some hundred times, so its bytecode is kept.
PYTEST := PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 OMP_WAIT_POLICY=passive $(BIN)/python -m pytest -n 2

.PHONY: run lab test test-long test-checked docs lint benchmark validate clean

run: .venv/built
	$(BIN)/cyibm run cyibm/gallery/wedge.toml

lab: .venv/built .venv/with-lab
	$(BIN)/cyibm lab

test: .venv/built $(EXTRAS)
	$(PYTEST) -m "not long"

test-long: .venv/built $(EXTRAS)
	$(PYTEST) -m long

test-checked: .venv/built $(EXTRAS) .venv/with-build
	.ci/checked

docs: .venv/built .venv/with-lab .venv/with-docs
	$(MAKE) --jobs=2 $(LESSONS)
	NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build
	@echo "Open build/site/index.html."

# Each lesson runs together with its solutions.
build/lessons/%.md: notebooks/%.ipynb solutions/%.ipynb manual/lessons.py $(SOURCES)
	OMP_NUM_THREADS=1 $(BIN)/python -m manual.lessons $< $@

lint: .venv/built .venv/with-lint .venv/with-lab  # the servers are typed by Jupyter
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $(KERNELS)
	$(BIN)/python .ci/type_check.py
	$(BIN)/python -m mypy.stubtest $(STUBS) --mypy-config-file pyproject.toml --concise --ignore-missing-stub --ignore-disjoint-bases
	$(BIN)/lint-imports

benchmark: .venv/built $(EXTRAS) .venv/with-benchmark  # clawpack needs gfortran
	$(BIN)/python -m benchmarks

validate: .venv/built .venv/with-lab
	$(BIN)/python -m validation

clean:
	rm -rf .venv build cyibm.egg-info cyibm/kernels/*/*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/built: pyproject.toml setup.py $(KERNELS) | $(BIN)/python
	@echo "Installing, and compiling the kernels: a minute or two, once."
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

# An extra's packages, without compiling the kernels again.
.venv/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	$(BIN)/python -m pip install --quiet --requirement $@.txt
	@touch $@
