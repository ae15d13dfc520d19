"""Searching for a planner's best parameters with CMA-ES."""
