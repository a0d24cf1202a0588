"""Comparing results: with another program, between two models, or between methods."""
