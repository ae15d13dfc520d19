PYTHON ?= python3
BIN := .venv/bin
# The ROS wheels set this for their own environment; another one must not inherit it.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE

.PHONY: setup demo test lint gazebo test-gazebo

setup: .venv/installed

.venv/installed: setup.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[ros,dev]'
	touch $@

demo: setup
	$(BIN)/khepera-nav demo --out runs/demo

test: setup
	$(BIN)/pytest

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
