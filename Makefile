PYTHON ?= /usr/bin/python3
VENV := build/venv
STAGE := build/stage/sillmark
CONTENT := __init__.py metadata.txt LICENSE README.md core ui plugin resources docs _vendor

.PHONY: setup
setup: $(VENV)/ready _vendor/pyqtgraph/__init__.py

$(VENV)/ready: tools/requirements.txt
	$(PYTHON) -m venv --system-site-packages $(VENV)
	$(VENV)/bin/python -m pip install --quiet -r $<
	mkdir -p $(STAGE)
	for name in $(CONTENT); do ln -sfn ../../../$$name $(STAGE)/$$name; done
	for site in $(VENV)/lib/python*/site-packages; do echo ../../../../stage > $$site/sillmark.pth; done
	touch $@

_vendor/pyqtgraph/__init__.py: tools/requirements-vendor.txt | $(VENV)/ready
	$(VENV)/bin/python -m pip install --quiet --no-deps --no-compile --upgrade --target _vendor -r $<
	touch _vendor/__init__.py $@
