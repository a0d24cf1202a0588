"""The names of the solution methods, apart from the solvers so that listing them loads none."""

METHODS = (
    "newton",
    "hardy-cross",
    "nodal",
    "linear-theory",
    "newton-flows",
    "newton-heads",
    "newton-loops",
)
