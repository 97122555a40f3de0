PYTHON ?= python3
VENV ?= .venv

export VIRTUAL_ENV := $(abspath $(VENV))
export PATH := $(VIRTUAL_ENV)/bin:$(PATH)
# maturin refuses to choose between a Conda environment and a virtualenv.
unexport CONDA_PREFIX

BIN := $(VIRTUAL_ENV)/bin
DEVELOP := "$(BIN)/maturin" develop --release

.PHONY: demo test lint build build-dev

demo: build
	"$(BIN)/ohmflow" maxflow examples/waterworks.csv --source Reservoir --sink Town

test: build-dev
	cargo test --lib
	"$(BIN)/pytest" -q

lint: build-dev
	cargo fmt --check
	cargo clippy --all-targets --features python -- -D warnings
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy"
	"$(BIN)/python" -m mypy.stubtest --mypy-config-file pyproject.toml ohmflow._core

build: $(VENV)/bin/maturin
	$(DEVELOP)

build-dev: $(VENV)/bin/maturin
	$(DEVELOP) --extras all,test,lint

$(VENV)/bin/maturin:
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/pip" install --quiet "maturin>=1.9.4,<2"
