"""The measures that scripts/benchmark.py runs, one to a module."""
