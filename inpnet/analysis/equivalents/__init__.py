"""Equivalent pipes: minor losses as length, series, parallel, and whole models reduced."""
