"""Solving and simulating networks, and what comes of it."""
