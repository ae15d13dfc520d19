PYTHON ?= python3
BIN := .venv/bin
# The ROS wheels set this for their own environment; another one must not inherit it.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE

.PHONY: setup demo test test-long test-install lint docs bench bench-profiles bench-speed bench-nodes gazebo test-gazebo
.PHONY: bench-localisation bench-maps bench-tuning

setup: .venv/installed

.venv/installed: setup.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[ros,view,cluster,dev]'
	touch $@

demo: setup
	$(BIN)/khepera-nav demo --out runs/demo

test: setup
	$(BIN)/pytest

test-long: setup
	$(BIN)/pytest test/long

test-install: setup
	$(BIN)/pytest test/install

gazebo: setup
	tools/provide_gazebo.sh
	$(BIN)/python -m khepera_nav.sim.gazebo.plugin

test-gazebo: gazebo
	$(BIN)/pytest test/gazebo

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: setup
	$(BIN)/python tools/parameter_reference.py > docs/parameters.md
	$(BIN)/python tools/draw_demo.py

bench: setup
	$(BIN)/python benchmarks/planners.py runs/bench

bench-profiles: setup
	$(BIN)/python benchmarks/planners.py runs/bench --profiles

bench-speed: setup
	$(BIN)/pip install --quiet ir-sim==2.12.0
	$(BIN)/khepera-nav world random --kind clutter --count 100 --seed 1 --out runs/bench/courses/clutter
	$(BIN)/python benchmarks/speed.py runs/bench/courses/clutter

bench-localisation: setup
	$(BIN)/khepera-nav world random --kind traps --count 60 --seed 1 --out runs/bench/courses/traps
	$(BIN)/python benchmarks/localisation.py runs/bench/courses/traps

bench-maps: setup
	$(BIN)/python benchmarks/maps.py

bench-tuning: setup
	$(BIN)/python benchmarks/tuning.py runs/bench/tuning

bench-nodes: setup
	$(BIN)/python benchmarks/nodes.py
