"""Gazebo 11 as a backend, stepped over a socket by a plugin of this project's own."""
