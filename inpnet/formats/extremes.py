"""Refusing values that a valid network can hold, but that would not be read back from a file."""

from collections.abc import Iterator
from math import inf, isfinite
from sys import float_info

import numpy as np
from pandas.api.types import infer_dtype, is_hashable

from inpnet.errors import Fault, InpnetError, ModelError
from inpnet.model.control_syntax import Scope
from inpnet.model.controls import Action
from inpnet.model.network import Network
from inpnet.model.options import Options, option_columns
from inpnet.model.patterns_curves import CURVE_AXES
from inpnet.model.schema import TABLES, Number, NumberByKind, Text
from inpnet.model.validation.context import CheckContext, within
from inpnet.units import Quantity, Units

SCALING_OPTIONS = "specific_gravity", "emitter_exponent"  # units are converted by these
# Formats scale some options by factors of their own, all well inside the room that this leaves.
_LARGEST_OPTION = 1e290
_FIX = "Check the value and its unit."


def check_options(options: Options) -> None:
    """Keep options within what every reader takes. Units cannot be converted until they are."""
    for name, column in option_columns(Options).items():
        if isinstance(column, Number) and (value := getattr(options, name)):
            least = 1 / _LARGEST_OPTION if column.above == 0 else 0
            if least and isinstance(getattr(Options(), name), int):
                least = 1  # a count is written as a whole number
            if not least <= abs(value) <= _LARGEST_OPTION:
                raise InpnetError(f"options.{name} is {value}, which {_flaw(value)}. {_FIX}")
    if not _is_convertible(options):
        given = " and ".join(f"options.{name} {getattr(options, name)}" for name in SCALING_OPTIONS)
        raise InpnetError(f"{options.flow_units} cannot be converted with {given}. {_FIX}")


def scaling_flaw(options: Options, name: str) -> str:
    """Say what one of the SCALING_OPTIONS must be, if units cannot be converted with it.

    Readers ask as they set it, since validation would come too late.
    """
    column, value = option_columns(Options)[name], getattr(options, name)
    assert isinstance(column, Number)
    if not within(value, column):
        most = f" and at most {column.at_most:g}" if column.at_most < inf else ""
        return f"must be above {column.above:g}{most}"
    return "" if _is_convertible(options) else "is too extreme for units to be converted"


def _is_convertible(options: Options) -> bool:
    gravity, exponent = float(options.specific_gravity), float(options.emitter_exponent)
    units = Units(options.flow_units, options.pressure_units, options.headloss, gravity, exponent)
    try:
        return all(float_info.min <= units.factor(each) < inf for each in Quantity)
    except ArithmeticError:
        return False


def check_values(network: Network) -> None:
    """Raise a ModelError that lists the values that no file in these units can hold."""
    context = CheckContext(network)
    _check_numbers(context)
    _check_notes(context)
    faults = context.findings + [
        Fault(f"{owner} has the value {value:g}, which {_flaw(value)}.", _FIX)
        for owner, value, factor in _other_numbers(network)
        if isfinite(value) and not isfinite(float(value) / factor)
    ]
    if faults:
        raise ModelError(faults)


def _flaw(value: float) -> str:
    return f"is too {'large' if abs(value) > 1 else 'small'} to write in the file's units"


def _check_notes(context: CheckContext) -> None:
    """A note may be any single value, such as a year, but not a list of them."""
    for table in TABLES.values():
        for column in (column for column in table if isinstance(column, Text)):
            cells = getattr(context.network, table.name)[column.name]
            if infer_dtype(cells).startswith("mixed"):
                for row in context.rows(~cells.map(is_hashable).to_numpy(bool)):
                    predicate = f"has {column.name} {cells.iloc[row]!r}, which is not text."
                    context.report_row(table.name, row, column.name, predicate)


def _check_numbers(context: CheckContext) -> None:
    units = context.network.units
    for table in TABLES.values():
        for column in table:
            if not isinstance(column, Number):
                continue
            values = context.columns(table.name, column.name)
            if isinstance(column, NumberByKind):
                quantities = list(map(column.quantity_for, context.columns(table.name, "kind")))
            else:
                quantities = [column.quantity]
            with np.errstate(all="ignore"):
                written = values / np.array([units.factor(each) for each in quantities])
            vanishes = (written == 0) & (values != 0) & (column.above == 0)
            for row in context.rows(np.isinf(written) | vanishes):
                value, noun = values[row], column.name.replace("_", " ")
                predicate = f"has {noun} {value:g}, which {_flaw(value)}."
                context.report_row(table.name, row, column.name, predicate, _FIX)


def _other_numbers(network: Network) -> Iterator[tuple[str, float, float]]:
    """Yield the owner, SI value and unit factor of each converted number outside the tables."""
    factor = network.units.factor
    for name, column in option_columns(Options).items():
        if isinstance(column, Number):
            yield f"options.{name}", getattr(network.options, name), factor(column.quantity)
    for name, curve in network.curves.items():
        for values, axis in zip((curve.x, curve.y), CURVE_AXES[curve.kind], strict=True):
            yield f'curve "{name}"', max(values, key=abs, default=0.0), factor(axis)
    scope = Scope(network)
    for number, control in enumerate(network.controls, 1):
        if control.node:
            yield f"control {number}", control.value, scope.threshold_factor(control.node)
        yield from _settings(f"control {number}", (control.action,), scope)
    for rule in network.rules:
        owner = f'rule "{rule.label}"'
        for premise in rule.premises:
            if not isinstance(premise.value, str):
                yield owner, premise.value, scope.premise_factor(premise.attribute, premise.id)
        yield from _settings(owner, (*rule.then, *rule.otherwise), scope)


def _settings(
    owner: str, actions: tuple[Action, ...], scope: Scope
) -> Iterator[tuple[str, float, float]]:
    for action in actions:
        if not isinstance(action.value, str):
            yield owner, action.value, scope.setting_factor(action.link)
