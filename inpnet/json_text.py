"""JSON that any parser reads. The standard has no NaN or Infinity, so those are written as null."""

import json
from math import isfinite
from typing import Any


def to_json(value: Any, **layout: Any) -> str:
    """Format a value, with `json.dumps`'s options for layout.

    >>> to_json({"NaN": [1.5, float("nan"), (float("-inf"),)]})
    '{"NaN": [1.5, null, [null]]}'
    """
    try:
        return json.dumps(value, allow_nan=False, **layout)
    except ValueError:  # rare, so the walk is not made first
        return json.dumps(_finite(value), allow_nan=False, **layout)


def _finite(value: Any) -> Any:
    if isinstance(value, float):
        return value if isfinite(value) else None
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    return [_finite(item) for item in value] if isinstance(value, list | tuple) else value
