"""Plots and HTML."""

REPORT_FILE = "report.html"
