# The Python that PyQGIS belongs to, which need not be the first on PATH.
PYTHON = /usr/bin/python3

# The plugin repository's contacts, written into the zip's metadata.txt.
EMAIL =
HOMEPAGE =
REPOSITORY =
TRACKER =

# The conda environment for `test-ltr`. One that has QGIS, scipy and pytest is used as it is.
LTR = build/ltr

# Paths are relative, so that the checkout's own path may hold spaces.
VENV := build/venv
PY := $(VENV)/bin/python
PIP := $(PY) -m pip --quiet --disable-pip-version-check
REQUIRE := PYTHON="$(PYTHON)" sh tools/require.sh
SCREEN := QT_QPA_PLATFORM=xcb xvfb-run --auto-servernum --server-args="-screen 0 1366x768x24"
VENDOR := _vendor/__init__.py
RIVALS := build/rivals/ready
STUBS := build/stubs/numpy-1.24.2
NEWEST := build/newest/bin/python
OLDEST_LIBRARIES := LD_LIBRARY_PATH="$$PWD/build/python3.9/lib"
OLDEST := $(OLDEST_LIBRARIES) build/oldest/bin/python
IN_LTR = PYTHONPATH="$$PWD/build/stage" $(SCREEN) micromamba run --prefix "$(abspath $(LTR))" python

# The slowest first, so that the last ones fill the gaps. JOBS of them run at a time.
SUITES := test-desktop test-oldest test-newest test-plugin test-packaging test-ui test-qt6
# Checked once beforehand. A suite that waited for them again would lose its place in that order.
INSTALLED := setup system-python system-qgis system-test
JOBS = $(shell getconf _NPROCESSORS_ONLN)
PYTEST = pytest --quiet $(ARGS)
# A modal box or an endless loop ends the run, with the place where it stood.
NO_HANGING := -o faulthandler_timeout=180 -o faulthandler_exit_on_timeout=true

.PHONY: help run test test-core $(SUITES) lint zip translations screenshots bench setup clean
.PHONY: test-ltr setup-test setup-ltr system-python system-qgis system-test

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / {printf "make %-15s %s\n", $$1, $$2}' Makefile

run: setup ## Open QGIS with the plugin and the example; with no display, krige the example
	@$(PY) -m tools.run

# One BLAS thread each, since the suites share the cores.
test: setup-test ## Run the seven suites below, side by side
	@OPENBLAS_NUM_THREADS=1 $(MAKE) --no-print-directory --keep-going --jobs=$(JOBS) \
		--output-sync=target $(INSTALLED:%=--assume-old=%) $(SUITES)

test-oldest: build/oldest/ready ## Test the core on Python 3.9, numpy 1.22 and scipy 1.7
	$(OLDEST) -m $(PYTEST) tests/core --without-qgis

test-newest: build/newest/ready ## Test the core on the newest numpy and scipy
	$(NEWEST) -m $(PYTEST) tests/core --without-qgis

test-qt6: build/newest/ready $(VENDOR) system-qgis ## Test the plots and widgets on Qt 6
	QT_QPA_PLATFORM=offscreen $(NEWEST) -m $(PYTEST) -p tests.qt6 tests/ui

test-ui: setup system-test ## Test the plots and widgets on QGIS's own Qt
	$(SCREEN) $(PY) -m $(PYTEST) tests/ui

test-plugin: setup system-test ## Test the algorithms, in QGIS without its window
	$(SCREEN) $(PY) -m $(PYTEST) tests/plugin

test-desktop: setup system-test ## Test the installed zip, in the real QGIS window
	$(SCREEN) $(PY) -m tools.in_qgis $(PYTEST) $(NO_HANGING) tests/desktop

test-packaging: setup system-test ## Test the zip, pip, qgis_process and the tools
	$(SCREEN) $(PY) -m $(PYTEST) tests/packaging

test-core: $(VENV)/ready ## Test the core on the system's numpy and scipy, which needs no QGIS
	$(PY) -m $(PYTEST) tests/core --without-qgis

test-ltr: setup-ltr ## Test the algorithms and the dock on QGIS 3.44, from conda-forge (4 GB)
	$(IN_LTR) -m $(PYTEST) tests/plugin; status=$$?; \
		$(IN_LTR) -m tools.in_qgis $(PYTEST) $(NO_HANGING) tests/desktop && exit $$status

lint: $(VENV)/ready $(VENDOR) $(STUBS) ## Check style, formatting and types
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

zip: $(VENV)/ready $(VENDOR) ## Write and check dist/sillmark-VERSION.zip
	@$(PY) -m tools.plugin_zip --email="$(EMAIL)" --homepage="$(HOMEPAGE)" \
		--repository="$(REPOSITORY)" --tracker="$(TRACKER)"

translations: setup ## Collect the interface's text in build/sillmark.ts, for translators
	@$(PY) -m tools.translations

screenshots: setup system-test ## Take the manual's pictures again
	$(SCREEN) $(PY) -m tools.in_qgis tests.desktop.screenshots

bench: setup $(RIVALS) ## Measure speed and accuracy beside other tools; CASES="..." picks cases
	@$(REQUIRE) bench
	PYTHONPATH="$$PWD/build/rivals" $(PY) tests/benchmarks/run.py $(CASES)

setup: $(VENV)/ready $(VENDOR) system-qgis ## Install QGIS, the tools and pyqtgraph, if missing

clean: ## Remove all that make has built in this folder
	rm -rf build dist _vendor
	find . -name __pycache__ -prune -exec rm -rf {} +

setup-test: setup system-test build/oldest/ready build/newest/ready

setup-ltr: $(VENV)/ready $(VENDOR) system-test
	@command -v micromamba >/dev/null || { echo "Install micromamba, conda-forge's package" \
		"manager, on your PATH. Then run make again." >&2; exit 1; }
	@test -x "$(LTR)/bin/qgis" || micromamba create --yes --prefix "$(abspath $(LTR))" \
		--override-channels --channel conda-forge qgis=3.44 scipy pytest

system-python system-qgis system-test:
	@$(REQUIRE) $(@:system-%=%)

# Under `make -j` too, apt runs once at a time.
system-qgis: | system-python
system-test: | system-qgis

$(VENV)/ready: tools/requirements.txt tools/__init__.py tools/stage.py | system-python
	"$(PYTHON)" -m venv --system-site-packages $(VENV)
	$(PIP) install -r $<
	$(PY) -m tools.stage
	@touch $@

build/oldest/ready: tools/requirements-oldest.txt tools/oldest_python.sh tools/__init__.py \
		| $(VENV)/ready
	@rm -rf build/oldest build/python3.9
	python=$$(PYTHON="$(PYTHON)" sh tools/oldest_python.sh build/python3.9) && \
		$(OLDEST_LIBRARIES) "$$python" -m venv --without-pip build/oldest
	$(OLDEST_LIBRARIES) $(PIP) --python build/oldest install --only-binary :all: -r $<
	$(OLDEST) -m tools.stage
	@touch $@

build/newest/ready: tools/requirements-newest.txt tools/__init__.py | $(VENV)/ready
	"$(PYTHON)" -m venv --clear --without-pip build/newest
	$(PIP) --python build/newest install --only-binary :all: -r $<
	$(NEWEST) -m tools.stage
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
