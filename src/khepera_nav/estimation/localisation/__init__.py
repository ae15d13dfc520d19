"""Correct odometry by matching IR readings to a known map."""
