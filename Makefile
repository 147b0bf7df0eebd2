# Everything is built with --release, so that all targets share one compiled HiGHS.
TARGET := $(or $(CARGO_TARGET_DIR),target)
GIVEWAY := "$(TARGET)/release/giveway"
VENV := $(abspath $(TARGET))/venv
TEST := cargo test --release --locked
PAPERS := bai-tables bai-window bai-headways wu-dp diedie-mis wu-cvas diedie-uicp shah-arow closed-loop

STUDY := instances/studies/bench.toml
OUT := notebooks-out$(if $(filter command line,$(origin STUDY)),/$(basename $(notdir $(STUDY))))
RUN_FLAGS := $(if $(JOBS),--jobs $(JOBS))

.PHONY: bench papers performance build test test-sumo test-slurm test-cpsat lint microbench packages

bench: build
	$(GIVEWAY) run "$(STUDY)" --out "$(OUT)" $(RUN_FLAGS)

papers: build
	@set -e; for study in $(PAPERS); do \
		$(GIVEWAY) run instances/studies/$$study.toml --out notebooks-out/papers/$$study $(RUN_FLAGS); \
	done

# The speed and memory ratios of docs/performance.md.
performance: packages
	cargo bench --locked --bench targets

microbench: packages
	cargo bench --locked --bench solvers

build: packages
	cargo build --release --locked

test: packages
	@scripts/install-packages python
	$(TEST) --no-fail-fast

test-sumo: packages
	@scripts/install-packages sumo
	$(TEST) --test cli -- --ignored sumo_engine::

test-slurm: packages
	@scripts/install-packages slurm
	$(TEST) --test cli --no-run
	scripts/with-slurm $(TEST) --test cli -- --ignored slurm::

test-cpsat: packages $(VENV)/installed
	PATH="$(VENV)/bin:$$PATH" $(TEST) --test cli -- --ignored cpsat

lint: packages $(VENV)/installed
	cargo fmt --check
	cargo clippy --release --locked --all-targets -- -D warnings
	"$(VENV)/bin/ruff" check --no-cache .
	"$(VENV)/bin/ruff" format --no-cache --check .
	"$(VENV)/bin/mypy" --strict --cache-dir "$(VENV)/mypy" examples

packages:
	@scripts/install-packages build

$(VENV)/installed:
	@scripts/install-packages venv
	python3 -m venv "$(VENV)"
	"$(VENV)/bin/pip" install --quiet --disable-pip-version-check ortools mypy ruff
	touch "$@"
