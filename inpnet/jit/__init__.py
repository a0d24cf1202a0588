"""Compiling with numba: decorators, the cache, and structs shared with Python."""
