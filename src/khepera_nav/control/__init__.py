"""What stands between a planner and the wheels."""
