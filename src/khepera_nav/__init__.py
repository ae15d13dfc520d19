"""Navigation for small two-wheeled robots."""
