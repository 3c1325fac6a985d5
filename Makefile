# Shortcuts over CMake; `make help` lists them.
PRESET ?= release
PYTHON ?= python3
JOBS ?= $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
# Processes for the tests of `make test`; 0 runs them in one.
TEST_WORKERS ?= 2
FASHION := /usr/share/datasets/fashion-mnist
BUILD := cmake --build build --parallel $(JOBS)
CTEST := ctest --output-on-failure --no-tests=error --parallel $(JOBS) --test-dir
LIBRARY := build/libpsbc.$(if $(filter Darwin,$(shell uname)),dylib,so)
# Python runs the checkout's package over the library in build/.
WITH_PACKAGE := PYTHONPATH="$(CURDIR)/python" PSBC_LIBRARY="$(CURDIR)/$(LIBRARY)"

# The Python packages are installed uncompiled. Without a cache, each process would compile them.
unexport PYTHONDONTWRITEBYTECODE
MAKEFLAGS += --no-print-directory
.NOTPARALLEL:
.PHONY: all help demo test sanitize lint reproduce bench bench-data clean

all: ## build build/psbc and libpsbc
	@cmake --preset $(PRESET) --log-level=WARNING || \
	    { echo "If a tool or library is missing, 'make packages-build' installs it." >&2; exit 1; }
	@$(BUILD) --target psbc psbc_shared

help: ## show this list
	@awk -F ':.*## ' '/^[a-z%-]*:.*## / { printf "make %-12s %s\n", $$1, $$2 }' Makefile

demo: packages-build packages-demo all ## train and evaluate on Fashion-MNIST
	build/psbc train $(FASHION)/train-images-idx3-ubyte.gz -o build/fashion.psbc
	build/psbc eval build/fashion.psbc $(FASHION)/t10k-images-idx3-ubyte.gz

test: packages-build packages-demo packages-python packages-test .venv/tools ## run every test
	cmake --preset $(PRESET) -DPSBC_TESTS=ON
	$(BUILD)
	$(CTEST) build
	PSBC="$(CURDIR)/build/psbc" $(WITH_PACKAGE) \
	    .venv/bin/python -m pytest -n $(TEST_WORKERS) --dist loadfile

sanitize: packages-build packages-demo packages-python packages-test .venv/tools ## test the POSIX fallback under ASan and UBSan
	cmake --preset sanitize
	cmake --build build-sanitize --parallel $(JOBS)
	$(CTEST) build-sanitize
	PSBC="$(CURDIR)/build-sanitize/psbc" .venv/bin/python -m pytest tests/cli tests/inputs

lint: packages-build packages-python packages-test packages-lint .venv/tools ## check format, lints and types
	cmake --preset $(PRESET) -DPSBC_TESTS=ON -B build-lint --log-level=WARNING
	JOBS=$(JOBS) scripts/lint

reproduce: mnist-given packages-build packages-python .venv/tools all ## MNIST=DIR [PART=...]: the paper's results
	$(WITH_PACKAGE) .venv/bin/python -m experiments --mnist "$(MNIST)" $(PART)

bench: packages-build packages-demo packages-python packages-bench .venv-bench/newest-pandas ## [DATA=DIR] [PART=...]: psbc beside its peers
	cmake --preset $(PRESET)
	$(BUILD) --target psbc psbc_shared bench_kernels bench_serial_part
	$(WITH_PACKAGE) .venv-bench/bin/python -m bench $(PART) $(if $(DATA),--data "$(DATA)") \
	    $(if $(MNIST),--mnist "$(MNIST)") $(if $(SERIES),--series "$(SERIES)")

bench-data: packages-python .venv-bench/tools ## DATA=DIR [SETS=...]: fetch the benchmarks' data sets
	.venv-bench/bin/python -m bench.datasets $(if $(DATA),"$(DATA)" $(SETS),--list)

packages-%: ## install a group of scripts/debian-packages.txt
	@scripts/install-packages $*

clean: ## remove the builds and the virtual environments
	rm -rf build build-lint build-sanitize .venv .venv-bench

.PHONY: mnist-given
mnist-given:
	@test -n "$(MNIST)" || \
	    { echo "Give MNIST=DIR; 'scripts/download-mnist DIR' fetches the files." >&2; exit 2; }

.venv-bench/newest-pandas: .venv-bench/tools
	$(@D)/bin/python -m pip install --quiet --no-deps --upgrade --target $@ pandas==3.1.2
	@touch $@

.venv/tools: requirements-dev.txt
.venv-bench/tools: bench/requirements.txt
.venv/tools .venv-bench/tools:
	@echo "Installing $< into $(@D)"
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --no-compile --disable-pip-version-check -r $<
	@touch $@
