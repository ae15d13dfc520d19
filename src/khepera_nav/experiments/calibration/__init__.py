"""Fitting a profile to measurements of a real robot."""
