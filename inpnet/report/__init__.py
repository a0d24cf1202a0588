"""Showing a model and its results: plots, and the HTML report."""

from inpnet.report.html.page import write_report

__all__ = ["write_report"]
