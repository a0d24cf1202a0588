"""Simple controls and rules, in SI units."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Action:
    """What to do to a link: "OPEN", "CLOSED", "ACTIVE" (rules only), or a speed or setting."""

    link: str
    value: str | float


@dataclass(frozen=True)
class Control:
    """An action taken at a TIME or CLOCKTIME [s], or while a node is ABOVE or BELOW a value.

    That value is a height over the node's elevation [m]: a junction's pressure, a tank's level.
    """

    action: Action
    trigger: str
    value: float
    node: str = ""
    enabled: bool = True
    comment: str = ""
    line: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Premise:
    """One clause of a rule's condition. OR binds tighter than AND, as in EPANET."""

    joiner: str  # IF, AND or OR
    subject: str  # NODE, LINK or SYSTEM
    id: str  # empty for SYSTEM
    # NODE: DEMAND, HEAD, LEVEL, PRESSURE, FILLTIME, DRAINTIME. LINK: FLOW, STATUS, SETTING.
    # SYSTEM: DEMAND, TIME, CLOCKTIME.
    attribute: str
    relation: str  # =, <>, <, <=, > or >=
    value: str | float  # OPEN, CLOSED or ACTIVE for STATUS; times are in seconds


@dataclass(frozen=True)
class Rule:
    label: str
    premises: tuple[Premise, ...]
    then: tuple[Action, ...]
    otherwise: tuple[Action, ...] = ()
    priority: float = 0.0
    enabled: bool = True
    comment: str = ""
    line: int = field(default=0, compare=False)
