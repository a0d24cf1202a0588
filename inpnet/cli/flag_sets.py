"""Offering the fields of a dataclass as a command's flags."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

Command = Callable[..., None]


def offers_flags(name: str, flag_set: type) -> Callable[[Command], Command]:
    """Make a decorator that puts a dataclass's fields in place of a command's parameter `name`."""
    flags = inspect.signature(flag_set).parameters

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            chosen = flag_set(**{flag: given.pop(flag) for flag in flags})
            command(**given, **{name: chosen})

        parameters = [
            each.replace(kind=each.KEYWORD_ONLY)
            for own in inspect.signature(command, eval_str=True).parameters.values()
            for each in (flags.values() if own.name == name else [own])
        ]
        vars(with_flags)["__signature__"] = inspect.Signature(parameters)
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate
