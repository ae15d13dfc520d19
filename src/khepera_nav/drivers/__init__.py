"""Real robots on a serial line."""
