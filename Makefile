# The Python that PyQGIS belongs to, which need not be the first on PATH.
PYTHON = /usr/bin/python3

# The plugin repository's contacts, written into the zip's metadata.txt.
EMAIL =
HOMEPAGE =
REPOSITORY =
TRACKER =

# Paths are relative, so that the checkout's own path may hold spaces.
VENV := build/venv
PY := $(VENV)/bin/python
PIP := $(PY) -m pip --quiet --disable-pip-version-check
REQUIRE := PYTHON="$(PYTHON)" sh tools/require.sh
SCREEN := QT_QPA_PLATFORM=xcb xvfb-run --auto-servernum --server-args="-screen 0 1366x768x24"
VENDOR := _vendor/__init__.py
RIVALS := build/rivals/ready
STUBS := build/stubs/numpy-1.24.2

.PHONY: help run test test-core lint zip bench setup clean system-python system-qgis
.NOTPARALLEL:

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-10s %s\n", $$1, $$2}' Makefile

run: setup ## Open QGIS with the plugin and the example; with no display, krige the example
	@$(PY) -m tools.run

test: setup test-core ## Run every test: the core without QGIS, the rest in real QGIS
	@$(REQUIRE) test
	$(SCREEN) $(PY) -m pytest tests/ui $(ARGS)
	$(SCREEN) $(PY) -m pytest tests/plugin $(ARGS)
	$(SCREEN) $(PY) -m tools.in_qgis pytest tests/desktop $(ARGS)
	$(SCREEN) $(PY) -m pytest tests/packaging $(ARGS)

test-core: $(VENV)/ready ## Test the core alone, which needs no QGIS
	$(PY) -m pytest tests/core --without-qgis $(ARGS)

lint: $(VENV)/ready $(VENDOR) $(STUBS) ## Check style, formatting and types
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

zip: $(VENV)/ready $(VENDOR) ## Write and check dist/sillmark-VERSION.zip
	@$(PY) -m tools.plugin_zip --email="$(EMAIL)" --homepage="$(HOMEPAGE)" \
		--repository="$(REPOSITORY)" --tracker="$(TRACKER)"

bench: setup $(RIVALS) ## Measure speed and accuracy beside other tools; CASES="..." picks cases
	@$(REQUIRE) bench
	PYTHONPATH="$$PWD/build/rivals" $(PY) tests/benchmarks/run.py $(CASES)

setup: $(VENV)/ready $(VENDOR) system-qgis ## Install QGIS, the tools and pyqtgraph, if missing

clean: ## Remove all that make has built in this folder
	rm -rf build dist _vendor
	find . -name __pycache__ -prune -exec rm -rf {} +

system-python system-qgis:
	@$(REQUIRE) $(@:system-%=%)

$(VENV)/ready: tools/requirements.txt tools/__init__.py tools/stage.py | system-python
	"$(PYTHON)" -m venv --system-site-packages $(VENV)
	$(PIP) install -r $<
	$(PY) -m tools.stage
	@touch $@

$(VENDOR): tools/requirements-vendor.txt tools/vendor.py | $(VENV)/ready
	@rm -rf build/wheels
	$(PIP) download --no-deps --only-binary :all: --require-hashes -r $< --dest build/wheels
	$(PY) -m tools.vendor build/wheels/pyqtgraph-*.whl

# Without their dependencies, so that they run on the same numpy and scipy as we do.
$(RIVALS): tests/benchmarks/rivals.txt | $(VENV)/ready
	@rm -rf build/rivals
	$(PIP) install --no-deps --target build/rivals -r $<
	@touch $@

# Read by mypy and never run, so that its verdict does not depend on the system's numpy.
build/stubs/numpy-%: | $(VENV)/ready
	@rm -rf build/stubs
	$(PIP) install --no-deps --no-compile --target build/stubs --only-binary :all: \
		--python-version 3.11 --platform manylinux2014_x86_64 numpy==$*
	@touch $@
