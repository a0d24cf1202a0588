"""The lines that set `Options` and `Times`, each declared once for reading and writing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from inpnet.formats.inp.translations import means_none
from inpnet.model.control_syntax import match_keyword
from inpnet.model.network import Network
from inpnet.model.numerals import (
    BadWordError,
    epanet_refuses_time,
    format_converted,
    is_number,
    parse_hours,
    parse_number,
    to_si,
)
from inpnet.model.options import Options, Times, option_columns
from inpnet.model.schema import Column, Flag, Keyword, Number
from inpnet.units import (
    CHLORINE_DIFFUSIVITY,
    CUBIC_FOOT,
    DAY,
    FOOT,
    HOUR,
    WATER_VISCOSITY,
    Quantity,
    clock,
)

_COLUMNS = option_columns(Options) | option_columns(Times)
_SYNONYMS = {"flow_units": {"SI": "LPS"}, "statistic": {"NO": "NONE"}}
_AS_MG = "(as_mg/L)"  # follows other units, since wntr refuses any with no "mg" or "ug"
# Options that change no result, by stem.
INERT = "HYDR", "MAP", "VERI", "SEGM"


@dataclass(frozen=True)
class Setting:
    """A key and its value. A word of the key need only begin with the capitals given here."""

    section: str
    key: str
    name: str
    factor: float | None = None  # for a number whose unit never changes

    @property
    def column(self) -> Column:
        return _COLUMNS[self.name]

    @property
    def label(self) -> str:
        return self.key.upper()

    @property
    def stems(self) -> list[str]:
        return ["".join(filter(str.isupper, word)) for word in self.key.split()]

    def value_words(self, words: Sequence[str]) -> Sequence[str]:
        """Return the words after the key. Outside [OPTIONS], the value is the last word."""
        size = len(self.key.split())
        return words[size:] if self.section == "OPTIONS" else words[size:][-1:]

    def read(self, words: Sequence[str], network: Network) -> None:
        setattr(self._group(network), self.name, self.parse(words, network))

    def parse(self, words: Sequence[str], network: Network) -> Any:
        column, what = self.column, f"a choice for {self.label}"
        if isinstance(column, Keyword):
            if "NONE" in column.choices and means_none(words[0]):
                return "NONE"
            choices = {choice: choice for choice in column.choices if choice}
            return match_keyword(words[0], choices | _SYNONYMS.get(self.name, {}), what)
        if isinstance(column, Flag):
            return match_keyword(words[0], ("YES", "NO"), what) == "YES"
        if isinstance(column, Number):
            number = to_si(parse_number(words[0], self.label), self._factor(network))
            return int(number) if isinstance(getattr(Options(), self.name), int) else number
        return words[0]

    def format(self, network: Network) -> list[str]:
        """Return the words of the value, or none if there is nothing to say."""
        value = getattr(self._group(network), self.name)
        if isinstance(self.column, Flag):
            return ["YES" if value else "NO"]
        if isinstance(self.column, Number):
            return [format_converted(value, self._factor(network))]
        return [value] if value else []

    def epanet_refuses(self, words: Sequence[str]) -> bool:
        if self.name == "statistic":
            return means_none(words[0]) and not words[0].upper().startswith("NO")
        return self.name in ("demand_multiplier", "max_check") and float(words[0]) == 0

    def _group(self, network: Network) -> Options | Times:
        return network.times if self.section == "TIMES" else network.options

    def _factor(self, network: Network) -> float:
        assert isinstance(self.column, Number)
        if self.column.quantity is Quantity.NONE:
            return self.factor or 1.0
        return network.units.factor(self.column.quantity)


@dataclass(frozen=True)
class Relative(Setting):
    """A multiple of `factor` or, if no more than `threshold`, an absolute value in length²/s."""

    threshold: float = 0.0

    def parse(self, words: Sequence[str], network: Network) -> float:
        number = parse_number(words[0], self.label)
        return to_si(number, self._factor_for(number, network))

    def format(self, network: Network) -> list[str]:
        value = getattr(network.options, self.name)
        return [format_converted(value, self._factor_for(value / self._factor(network), network))]

    def _factor_for(self, multiple: float, network: Network) -> float:
        is_relative = multiple > self.threshold
        return self._factor(network) if is_relative else network.units.factor(Quantity.LENGTH) ** 2


class DefaultPattern(Setting):
    def format(self, network: Network) -> list[str]:
        """With no default pattern, name one that does not exist, lest EPANET use pattern 1."""
        unused = (name for n in count(1) if (name := str(n)) not in network.patterns)
        return [network.options.default_pattern or next(unused)]


class Statistic(Setting):
    def format(self, network: Network) -> list[str]:
        """EPANET takes either spelling, and wntr only this one."""
        return [network.times.statistic.replace("AVERAGE", "AVERAGED")]


class Unbalanced(Setting):
    def read(self, words: Sequence[str], network: Network) -> None:
        options = network.options
        options.unbalanced = match_keyword(
            words[0], {"STOP": "STOP", "CONT": "CONTINUE"}, "a choice for UNBALANCED"
        )
        has_trials = options.unbalanced == "CONTINUE" and len(words) > 1
        options.extra_trials = int(parse_number(words[1], "the extra trials")) if has_trials else 0

    def format(self, network: Network) -> list[str]:
        options = network.options
        has_trials = options.unbalanced == "CONTINUE" and options.extra_trials
        return [options.unbalanced, *[str(int(options.extra_trials))] * bool(has_trials)]


class Quality(Setting):
    def read(self, words: Sequence[str], network: Network) -> None:
        options, upper = network.options, words[0].upper()
        kinds = (kind for kind in ("NONE", "AGE", "TRACE") if upper.startswith(kind))
        kind = next(kinds, "CHEMICAL")
        if kind == "TRACE":
            if len(words) < 2:
                raise BadWordError("QUALITY TRACE names no node.", "Add the node's ID.", words[0])
            options.trace_node = words[1]
        elif kind == "CHEMICAL":
            options.chemical_name = "Chemical" if upper in ("CHEM", "CHEMICAL") else words[0]
            options.chemical_units = words[1].removesuffix(_AS_MG) if len(words) > 1 else "mg/L"
        options.quality = kind

    def format(self, network: Network) -> list[str]:
        options = network.options
        if options.quality == "CHEMICAL":
            units = options.chemical_units or "mg/L"
            is_mass = "mg" in units.lower() or "ug" in units.lower()
            return [options.chemical_name or "Chemical", units if is_mass else units + _AS_MG]
        return ["TRACE", options.trace_node] if options.quality == "TRACE" else [options.quality]


class Time(Setting):
    def value_words(self, words: Sequence[str]) -> Sequence[str]:
        """The time is the last word, or the last two if it has a unit."""
        has_unit = len(words) > 2 and words[-1].isalpha() and not words[-2].isalpha()
        return words[-2:] if has_unit else words[1:][-1:]

    def parse(self, words: Sequence[str], network: Network) -> int:
        return int(HOUR * parse_hours(words) + 0.5)

    def format(self, network: Network) -> list[str]:
        return [clock(getattr(network.times, self.name))]

    def epanet_refuses(self, words: Sequence[str]) -> bool:
        return epanet_refuses_time(words)


class TimeOfDay(Time):
    def parse(self, words: Sequence[str], network: Network) -> int:
        return super().parse(words, network) % DAY

    def format(self, network: Network) -> list[str]:
        half, seconds = divmod(getattr(network.times, self.name) % DAY, DAY // 2)
        return [clock(seconds + DAY // 2 * (seconds < HOUR)), "PM" if half else "AM"]


SETTINGS = (
    Setting("OPTIONS", "UNITs", "flow_units"),
    Setting("OPTIONS", "PRESSURE", "pressure_units"),
    Setting("OPTIONS", "HEADLoss", "headloss"),
    Setting("OPTIONS", "SPECific gravity", "specific_gravity"),
    Relative("OPTIONS", "VISCosity", "viscosity", WATER_VISCOSITY, threshold=1e-3),
    Setting("OPTIONS", "TRIALs", "trials"),
    Setting("OPTIONS", "ACCUracy", "accuracy"),
    Setting("OPTIONS", "HEADERROR", "head_error"),
    Setting("OPTIONS", "FLOWCHANGE", "flow_change"),
    Unbalanced("OPTIONS", "UNBAlanced", "unbalanced"),
    Setting("OPTIONS", "CHECKFREQ", "check_frequency"),
    Setting("OPTIONS", "MAXCHECK", "max_check"),
    Setting("OPTIONS", "DAMPLIMIT", "damp_limit"),
    Setting("OPTIONS", "HTOL", "head_tolerance", FOOT),
    Setting("OPTIONS", "QTOL", "flow_tolerance", CUBIC_FOOT),
    Setting("OPTIONS", "RQTOL", "least_slope", FOOT / CUBIC_FOOT),
    DefaultPattern("OPTIONS", "PATTern", "default_pattern"),
    Setting("OPTIONS", "DEMAND multiplier", "demand_multiplier"),
    Setting("OPTIONS", "DEMAND MODEL", "demand_model"),
    Setting("OPTIONS", "MINImum pressure", "minimum_pressure"),
    Setting("OPTIONS", "REQuired pressure", "required_pressure"),
    Setting("OPTIONS", "PRESSURE EXPonent", "pressure_exponent"),
    Setting("OPTIONS", "EMITter exponent", "emitter_exponent"),
    Setting("OPTIONS", "BACKflow ALLOWed", "emitter_backflow"),
    Quality("OPTIONS", "QUALity", "quality"),
    Relative("OPTIONS", "DIFFusivity", "diffusivity", CHLORINE_DIFFUSIVITY, threshold=1e-4),
    Setting("OPTIONS", "TOLERance", "quality_tolerance"),
    Setting("REACTIONS", "ORDER BULK", "bulk_order"),
    Setting("REACTIONS", "ORDER TANK", "tank_order"),
    Setting("REACTIONS", "ORDER WALL", "wall_order"),
    Setting("REACTIONS", "GLOBal BULK", "bulk_coefficient"),
    Setting("REACTIONS", "GLOBal WALL", "wall_coefficient"),
    Setting("REACTIONS", "LIMITing potential", "limiting_concentration"),
    Setting("REACTIONS", "ROUGhness correlation", "roughness_correlation"),
    Setting("ENERGY", "GLOBal EFFIciency", "pump_efficiency"),
    Setting("ENERGY", "GLOBal PRICE", "energy_price"),
    Setting("ENERGY", "GLOBal PATTern", "price_pattern"),
    Setting("ENERGY", "DEMANd charge", "demand_charge"),
    Time("TIMES", "DURAtion", "duration"),
    Time("TIMES", "HYDRaulic timestep", "hydraulic_step"),
    Time("TIMES", "QUALity timestep", "quality_step"),
    Time("TIMES", "RULE timestep", "rule_step"),
    Time("TIMES", "PATTern TIMEstep", "pattern_step"),
    Time("TIMES", "PATTern STARt", "pattern_start"),
    Time("TIMES", "REPOrt TIMEstep", "report_step"),
    Time("TIMES", "REPOrt STARt", "report_start"),
    TimeOfDay("TIMES", "STARt clocktime", "start_clocktime"),
    Statistic("TIMES", "STATistic", "statistic"),
)
# Options that are given on another's line.
SHARED_LINES = {"extra_trials": "unbalanced"} | dict.fromkeys(
    ("trace_node", "chemical_name", "chemical_units"), "quality"
)
SETTING_SECTIONS = "OPTIONS", "REACTIONS", "ENERGY", "TIMES"

# The most demanding key first, so that DEMAND MODEL is tried before DEMAND multiplier.
_STEMS = {
    section: sorted(
        (([*setting.stems, ""], setting) for setting in SETTINGS if setting.section == section),
        key=lambda entry: not entry[0][1],
    )
    for section in SETTING_SECTIONS
}
_BACKFLOW = next(setting for setting in SETTINGS if setting.name == "emitter_backflow")


def is_old_backflow_key(words: Sequence[str]) -> bool:
    """Early builds of EPANET 2.3 saved EMITTER BACKFLOW, which its releases refuse."""
    return [word[:4].upper() for word in words[:2]] == ["EMIT", "BACK"]


def is_foreign(section: str, words: Sequence[str]) -> bool:
    """Tell a line that another program adds for itself, and that no result here depends on."""
    key = [word.upper() for word in words[:2]]
    if section == "TIMES":
        return any(word.endswith("DATE") for word in key)
    if section != "REACTIONS" or key[0].startswith(("ORD", "BULK", "WALL", "TANK")):
        return False
    values = [float(word) for word in words if is_number(word)]
    is_idle = bool(values) and not any(values) and not _by_stems(section, words)
    return is_idle or "NEWBULK" in key


def find_setting(section: str, words: Sequence[str]) -> Setting | None:
    if section == "OPTIONS" and is_old_backflow_key(words):
        return _BACKFLOW
    return None if is_foreign(section, words) else _by_stems(section, words)


def _by_stems(section: str, words: Sequence[str]) -> Setting | None:
    first, second = words[0].upper(), "".join(words[1:2]).upper()
    for stems, setting in _STEMS[section]:
        if first.startswith(stems[0]) and second.startswith(stems[1]):
            return setting
    return None
