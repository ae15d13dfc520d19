"""Runs and benchmarks in one process."""
