# The checkout's own Sphinx if `make test` has installed it, or else the one on PATH.
SPHINXBUILD ?= $(firstword $(wildcard ../.venv/bin/sphinx-build) sphinx-build)

.PHONY: html clean

html:
	$(SPHINXBUILD) -W --keep-going -q -b html -d build/doctrees source build/html

clean:
	rm -rf build
