"""The plots of the labs, a module for each."""
