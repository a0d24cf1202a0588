"""Slips that spoil many lines at once, so that each can be reported in place of its consequences.

Each finder offers mended lines. Reading those shows whether the slip was indeed the cause.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from inpnet.errors import Fault, InpnetError
from inpnet.formats.inp.context import ReadContext
from inpnet.formats.inp.reader.split_ids import find_split_ids
from inpnet.formats.inp.sections import SECTIONS, known_section
from inpnet.formats.inp.tokenizer import Source
from inpnet.model.arguments import did_you_mean
from inpnet.model.validation import find_faults, find_undefined_nodes

_SWMM_SECTIONS = {"CONDUITS", "SUBCATCHMENTS", "OUTFALLS", "XSECTIONS", "RAINGAGES", "EVAPORATION"}
_MSX_SECTIONS = {"SPECIES", "COEFFICIENTS", "TERMS"}
# Each with EPANET 2's name for it, if it has one.
_EPANET_3_NAMES = {
    "FLOW_UNITS": "UNITS",
    "PRESSURE_UNITS": "PRESSURE",
    "HEADLOSS_MODEL": "HEADLOSS",
    "MAXIMUM_TRIALS": "TRIALS",
    "RELATIVE_ACCURACY": "ACCURACY",
    "IF_UNBALANCED": "UNBALANCED",
    "DEMAND_PATTERN": "PATTERN",
    "SPECIFIC_VISCOSITY": "VISCOSITY",
    "SPECIFIC_DIFFUSIVITY": "DIFFUSIVITY",
    "SERVICE_PRESSURE": "REQUIRED PRESSURE",
    "HEAD_TOLERANCE": "HEADERROR",
    "FLOW_CHANGE_LIMIT": "FLOWCHANGE",
    "QUALITY_MODEL": "QUALITY",
    "QUALITY_TOLERANCE": "TOLERANCE",
    "TOTAL_DURATION": "DURATION",
    **{
        name.replace(" ", "_"): name
        for name in (
            *("SPECIFIC GRAVITY", "DEMAND MULTIPLIER", "DEMAND MODEL", "MINIMUM PRESSURE"),
            *("PRESSURE EXPONENT", "EMITTER EXPONENT"),
        )
    },
    **dict.fromkeys(("FLOW_TOLERANCE", "TIME_WEIGHT", "STEP_SIZING", "MATRIX_SOLVER"), ""),
    **dict.fromkeys(("LEAKAGE_MODEL", "LEAKAGE_COEFF1", "LEAKAGE_COEFF2", "HYDRAULIC_SOLVER"), ""),
    **dict.fromkeys(("QUALITY_NAME", "QUALITY_UNITS", "TRACE_NODE"), ""),
}
_CONFLICT = re.compile(r"^<{7}(?!<).*$(?:\n(?!<{7}).*)*?\n>{7}.*$|^(?:<{7}|>{7})(?: .*|\r)?$", re.M)
_OTHER_SIDE = re.compile(r"^[=|]{7}", re.M)
_PUNCTUATION = re.compile(r"[\W_]")
_HEADER = re.compile(r"\[([A-Za-z]+)\]")
_DATA_SECTIONS = [section for section in SECTIONS if section not in ("TITLE", "END")]
_LONGEST_HEADER = 80


@dataclass
class _Mending:
    source: Source
    faults: list[Fault] = field(default_factory=list)
    lines: dict[int, str] = field(default_factory=dict)

    def blame(self, line: int, cause: str, fix: str, section: str = "") -> None:
        text = self.source.lines[line - 1].strip()
        self.faults.append(Fault(cause, fix, self.source.name, line, section, text))

    def mended(self) -> Source:
        lines = (self.lines.get(at, line) for at, line in enumerate(self.source.lines, 1))
        return Source("\n".join(lines), self.source.name, self.source.dialect)


def refuse_other_formats(source: Source) -> None:
    options = {words[0].upper() for words in source.rows("OPTIONS").words}
    names = {block.name.upper() for block in source.blocks}
    if "PIPES" not in names and (names & _SWMM_SECTIONS or "FLOW_ROUTING" in options):
        raise InpnetError(f"{source.name} is a SWMM drainage model, not an EPANET water network.")
    if "JUNCTIONS" not in names and (names & _MSX_SECTIONS or "RATE_UNITS" in options):
        raise InpnetError(
            f"{source.name} is a multi-species (MSX) reaction file, not an EPANET water network. "
            "Give the .inp file that it goes with."
        )
    if not any(block.section for block in source.blocks):
        missing = "it has no section such as [JUNCTIONS] or [PIPES]"
        raise InpnetError(f"{source.name} is not an EPANET model: {missing}.")


def with_first_causes(context: ReadContext, read: Callable[[Source], ReadContext]) -> ReadContext:
    """Return the reading that has the first causes for faults, and none of their consequences."""
    causes: list[Fault] = []
    if (plain := _broken_headers(context.source)).faults:
        context, causes = read(plain.mended()), plain.faults
    has_source = len(context.drafts["reservoirs"]) or len(context.drafts["tanks"])
    fails = context.faults or not has_source or find_undefined_nodes(context.network)
    finders = _conflicts, _epanet_3_options, _doubtful_headers, _split_ids
    for find in finders if fails else [_misspelt_headers]:
        if (mending := find(context.source)).faults:
            other = read(mending.mended())
            if _fault_count(other) < _fault_count(context):
                context, causes = other, causes + mending.faults
    for fault in () if fails else _conflicts(context.source).faults:
        context.warn(fault.line, f"{fault.cause} {fault.fix}")
    context.faults += causes
    return context


def _fault_count(context: ReadContext) -> int:
    return len(context.faults) + len(find_faults(context.network, just_read=True))


def _conflicts(source: Source) -> _Mending:
    """Keep the first side of each conflict."""
    mending, text = _Mending(source), source.text
    line, counted = 1, 0
    has_marker = any(mark in text and mark * 7 in text for mark in "<>")  # one is found far faster
    for match in _CONFLICT.finditer(text) if has_marker else ():
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        ours, last = _OTHER_SIDE.split(match[0])[0].count("\n"), match[0].count("\n")
        gone = line, *range(line + ours, line + last + 1)
        mending.lines |= dict.fromkeys(gone, "")
        fix = "Keep one version of these lines, and remove the markers."
        mending.blame(line, "a merge left conflict markers here.", fix, source.section_at(line))
    return mending


def _epanet_3_options(source: Source) -> _Mending:
    mending, rows = _Mending(source), source.rows("OPTIONS", "TIMES")
    found = {line: words[0] for words, _, line in rows if words[0].upper() in _EPANET_3_NAMES}
    changes = []
    for line, name in found.items():
        old = _EPANET_3_NAMES[name.upper()]
        mending.lines[line] = source.line(line).replace(name, old, 1) if old else ""
        changes.append(f"write {old} for {name}" if old else f"remove {name}")
    if found:
        cause = "the options have the names of EPANET 3, whose format inpnet does not read."
        fix = f"For EPANET 2, {', '.join(changes)}."
        mending.blame(min(found), cause, fix, source.section_at(min(found)))
    return mending


def _mend_headers(source: Source, meant: dict[int, str]) -> _Mending:
    mending = _Mending(source, lines={line: f"[{section}]" for line, section in meant.items()})
    for line, section in meant.items():
        cause = f"this header is damaged, so the lines under it are not read as [{section}]."
        mending.blame(line, cause, f"Write [{section}] on a line of its own.")
    return mending


def _spelt(text: str) -> str:
    return _PUNCTUATION.sub("", text.partition(";")[0]).upper()


def _unknown_headers(source: Source) -> Iterator[tuple[int, str]]:
    """Yield the line and name of each unknown header that has data under it."""
    for block in source.blocks:
        if block.section is None and any(line.partition(";")[0].strip() for line in block.lines):
            yield block.line, block.name


def _broken_headers(source: Source) -> _Mending:
    """Find the headers that have all their letters, such as "[PIPE S]" and "PIPES]"."""
    meant = {line: _spelt(name) for line, name in _unknown_headers(source)}
    for block in (source.preamble, *source.blocks):
        if "]" in block.body and (block.section or block is source.preamble):
            heads = ((at, line.partition(";")[0].strip()) for at, line in block.numbered_lines())
            meant |= {at: _spelt(head) for at, head in heads if head.rstrip('",').endswith("]")}
    return _mend_headers(source, {at: it for at, it in meant.items() if it in _DATA_SECTIONS})


def _misspelt(source: Source) -> dict[int, str]:
    """Take an unknown header for a like one, if the file has no data under that."""
    near = {
        line: known_section(_spelt(name)) or did_you_mean(name, _DATA_SECTIONS)
        for line, name in _unknown_headers(source)
    }
    return {line: section for line, section in near.items() if section and not source.rows(section)}


def _misspelt_headers(source: Source) -> _Mending:
    return _mend_headers(source, _misspelt(source))


def _doubtful_headers(source: Source) -> _Mending:
    """Find also the headers that have lost their brackets, or follow other text on their line."""
    meant, headers = _misspelt(source), {block.line for block in source.blocks}
    last = source.after_end[0].line if source.after_end else len(source.lines)
    for line, text in enumerate(source.lines[:last], 1):
        if line not in headers:
            bracketed = _HEADER.search(text)
            alone = _spelt(text[:_LONGEST_HEADER]) if len(text.split()) == 1 else ""
            name = bracketed[1].upper() if bracketed else alone
            if name in _DATA_SECTIONS and not source.blocks_of(name):
                meant[line] = name
    return _mend_headers(source, meant)


def _split_ids(source: Source) -> _Mending:
    ids, lines = find_split_ids(source)
    mending = _Mending(source, lines=lines)
    for name, line in ids.items():
        cause = f'the ID "{name}" has a blank in it, so it is read as separate words.'
        fix = f"Write it as {name.replace(' ', '_')}, here and wherever it is used."
        mending.blame(line, cause, fix, source.section_at(line))
    return mending
