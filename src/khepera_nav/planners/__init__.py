"""Planners: from what the robot senses to where it should drive."""
