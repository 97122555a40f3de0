PYTHON ?= python3
VENV ?= .venv
OLDEST_PYTHON ?= python3.11
NEWEST_PYTHON ?= $(PYTHON)
ENVS ?= target/envs

export VIRTUAL_ENV := $(abspath $(VENV))
export PATH := $(VIRTUAL_ENV)/bin:$(PATH)
# maturin refuses to choose between a Conda environment and a virtualenv.
unexport CONDA_PREFIX
# Cargo counts its own jobs.
unexport MAKEFLAGS MFLAGS

BIN := $(VIRTUAL_ENV)/bin
WHEELS := target/wheels

.PHONY: demo docs pictures test test-rust test-sanitized test-python test-oldest test-newest lint check-wheel wheel install install-all develop

demo: install
	"$(BIN)/ohmflow" maxflow examples/waterworks.csv --source Reservoir --sink Town

test: test-rust test-python

test-rust:
	cargo test --lib
	cargo test --doc

# Sanitizers are unstable options, which the first variable opens on a stable compiler.
test-sanitized:
	RUSTC_BOOTSTRAP=1 RUSTFLAGS=-Zsanitizer=address cargo test --lib --target "$$(rustc --print host-tuple)"

test-python: install-all
	"$(BIN)/pytest" -q

# The least version of each library that pyproject.toml allows. Old SciPy's tests import Hypothesis.
test-oldest: INTERPRETER = $(OLDEST_PYTHON)
test-oldest: LIBRARIES = hypothesis $$("$(INTERPRETER)" -c 'import tomllib; \
	project = tomllib.load(open("pyproject.toml", "rb"))["project"]; extras = project["optional-dependencies"]; \
	print(*project["dependencies"], *extras["networkx"], *extras["scipy"])' | tr '>' =)
test-newest: INTERPRETER = $(NEWEST_PYTHON)
test-newest: LIBRARIES = networkx scipy

test-oldest test-newest: test-%: wheel
	"$(INTERPRETER)" -m venv --clear "$(ENVS)/$*"
	"$(ENVS)/$*/bin/pip" install --quiet --no-compile $(WHEELS)/*.whl pytest $(LIBRARIES)
	"$(ENVS)/$*/bin/python" --version && "$(ENVS)/$*/bin/pip" freeze | grep -E '^(networkx|numpy|scipy)='
	"$(ENVS)/$*/bin/pytest" -q -p no:cacheprovider tests/test_networkx*.py tests/test_upstream.py

lint: install-all
	cargo fmt --check
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --all-targets --features python -- -D warnings
	cargo clippy --manifest-path fuzz/Cargo.toml --target-dir target --no-default-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --no-deps
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy"
	"$(BIN)/python" -m mypy.stubtest --mypy-config-file pyproject.toml ohmflow._core

docs: install-all
	"$(BIN)/zensical" build --strict --clean

pictures: install-all
	cd docs/images && "$(BIN)/python" ../../tests/pages.py

# The wheel solves away from the checkout, with nothing but what it declares.
check-wheel: wheel
	folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && $(PYTHON) -m venv "$$folder" \
		&& "$$folder/bin/pip" install --quiet $(WHEELS)/*.whl && cd "$$folder" \
		&& printf '1 2 5\n2 3 4\n' | bin/ohmflow maxflow - --source 1 --sink 3 | grep -x 'Maximum flow: 4'

wheel: $(VENV)/bin/maturin
	rm -rf $(WHEELS)
	"$(BIN)/maturin" build --release --out $(WHEELS)

# The second command adds the libraries that the first leaves out.
install: wheel
	"$(BIN)/pip" install --quiet --force-reinstall --no-deps $(WHEELS)/*.whl
	"$(BIN)/pip" install --quiet $(WHEELS)/*.whl

install-all: install
	"$(BIN)/pip" install --quiet "$$(echo $(WHEELS)/*.whl)[all,docs,test,lint]"

# Changes to the Python files then take effect at once, and those to Rust after this is run again.
develop: $(VENV)/bin/maturin
	"$(BIN)/maturin" develop --profile develop --extras all,docs,test,lint

$(VENV)/bin/maturin:
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/pip" install --quiet "maturin>=1.9.4,<2"
