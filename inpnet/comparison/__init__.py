"""Comparing answers: with another program, between two models, or between methods."""
