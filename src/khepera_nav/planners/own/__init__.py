"""A user's own planner: found in a file, and run so that its faults stop the robot and nothing else."""
