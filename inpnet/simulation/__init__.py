"""Steady-state and extended-period simulation: driving the solvers from Python."""
