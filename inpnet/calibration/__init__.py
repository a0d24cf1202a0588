"""Holding a model against measurements, and fitting it to them."""
