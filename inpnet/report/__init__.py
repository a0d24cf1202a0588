"""Showing a model and its results: plots, and the HTML report."""
