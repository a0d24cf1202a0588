"""Reading the settings of [OPTIONS], [TIMES], [REACTIONS] and [ENERGY]."""

from collections.abc import Sequence

from inpnet.formats.extremes import SCALING_OPTIONS, scaling_flaw
from inpnet.formats.inp.context import ReadContext
from inpnet.formats.inp.sections import DETAILS
from inpnet.formats.inp.settings import (
    INERT,
    SETTING_SECTIONS,
    SETTINGS,
    Setting,
    find_setting,
    is_foreign,
    is_old_backflow_key,
)
from inpnet.formats.inp.tokenizer import Rows
from inpnet.model.options import least_pressure_range

# The other numbers' units depend on these, so these are read first.
_UNIT_SETTINGS = "flow_units", "pressure_units", "specific_gravity", "wall_order"


def read_options(context: ReadContext) -> dict[str, Rows]:
    """Read all settings, and return the lines of those sections that are about one element."""
    network = context.network
    network.options.flow_units = "GPM"
    found: list[tuple[Setting, Sequence[str], int]] = []
    leftovers = {section: Rows() for section in SETTING_SECTIONS}
    for section in SETTING_SECTIONS:
        layouts = [layout for layout in DETAILS if layout.section == section]
        for words, comment, line in context.source.rows(section):
            if any(layout.fits(words) for layout in layouts):
                leftovers[section].append(words, comment, line)
            elif setting := find_setting(section, words):
                found.append((setting, setting.value_words(words), line))
                context.suits_epanet &= not is_old_backflow_key(words)
            elif is_foreign(section, words):
                _foreign_line(context, section, words, line)
            else:
                _other_line(context, section, words, line)

    for setting, value, line in sorted(found, key=lambda it: it[0].name not in _UNIT_SETTINGS):
        if not value:
            context.warn(line, f"{setting.label} has no value after it, so it is ignored.")
            is_quoted = '"' in context.source.line(line)
            context.suits_epanet &= setting.section in ("OPTIONS", "REACTIONS") and not is_quoted
            continue
        with context.at(line):
            _read_setting(context, setting, value, line)
    _settle_pressure_range(context)
    return leftovers


def _read_setting(context: ReadContext, setting: Setting, value: Sequence[str], line: int) -> None:
    options = context.network.options
    setting.read(value, context.network)
    context.option_lines[setting.name] = line
    context.suits_epanet &= not setting.epanet_refuses(value)
    if setting.name in SCALING_OPTIONS and (flaw := scaling_flaw(options, setting.name)):
        context.fault(line, f"{setting.label} {flaw}.", word=value[0])
        setattr(options, setting.name, 1.0)


def _foreign_line(context: ReadContext, section: str, words: list[str], line: int) -> None:
    context.warn(line, f'"{" ".join(words)}" is not a setting of EPANET\'s, so it is ignored.')
    # EPANET takes a start date for the time of day, which does no harm if that is given later.
    later = (find_setting(section, row) for row, _, at in context.source.rows("TIMES") if at > line)
    is_start_date = words[0].upper().startswith("STAR") and ":" in words[-1]
    context.suits_epanet &= is_start_date and any(
        it and it.name == "start_clocktime" for it in later
    )


def _other_line(context: ReadContext, section: str, words: list[str], line: int) -> None:
    first = words[0].upper()
    if section == "OPTIONS" and first.startswith(INERT):
        context.network.other_options.append(context.source.line(line).strip())
    elif section == "OPTIONS" and len(words) == 1:
        context.warn(line, f'"{words[0]}" has no value after it, so it is ignored.')
        context.suits_epanet &= '"' not in context.source.line(line).partition(";")[0]
    elif not (section == "TIMES" and first.startswith("MINI")):
        keys = [setting.label for setting in SETTINGS if setting.section == section]
        given = " ".join(words[:-1] or words)
        near = context.suggestion(given.upper(), keys)
        fix = f"Did you mean {near}?" if near else "Remove the line, or put a semicolon before it."
        context.fault(line, f'"{given}" is not a setting of this section.', fix, words[0])


def _settle_pressure_range(context: ReadContext) -> None:
    options = context.network.options
    least = least_pressure_range(context.network.units)
    set_at = context.option_lines
    is_default = "required_pressure" not in set_at or (
        options.required_pressure == least
        and set_at["required_pressure"] < set_at.get("minimum_pressure", 0)
    )
    if is_default:
        options.required_pressure = options.minimum_pressure + least
    elif options.required_pressure - options.minimum_pressure < least * (1 - 1e-9):
        context.suits_epanet = False
