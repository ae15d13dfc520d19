"""From raw readings to a pose and distances."""
