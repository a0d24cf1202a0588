"""Hydraulics on arrays: the laws, link states, the gradient Newton solver and time stepping."""
