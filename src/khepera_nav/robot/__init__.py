"""Robot profiles, kinematics and sensor curves."""
