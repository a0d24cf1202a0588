"""Rules that wntr's two simulators can run differently. We run them as EpanetSimulator does."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, islice

from inpnet.errors import name_some
from inpnet.formats.wntr.conditions import TESTS
from inpnet.formats.wntr.records import Record

_MOST_PAIRS = 10_000  # of rules on one link that are compared


def disputed_rules(rules: list[Record]) -> Iterator[str]:
    orders = defaultdict(list)
    for rule in rules:
        for branch in ("then", "otherwise"):
            for action in rule[branch]:
                needs = _necessary(rule["premises"]) if branch == "then" else []
                order = rule["label"], action["value"], needs
                orders[action["link"], rule["priority"]].append(order)
    tied = {
        label: None
        for rivals in orders.values()
        for one, other in islice(combinations(rivals, 2), _MOST_PAIRS)
        if one[0].partition("~")[0] != other[0].partition("~")[0] and one[1] != other[1]
        if not any(_exclude(first, second) for first in one[2] for second in other[2])
        for label in (one[0], other[0])
    }
    if tied:
        yield (
            f"the rules {name_some(tied)} set one link with the same priority. If they act at "
            "once, the first wins, as in EpanetSimulator. In WNTRSimulator, the last does."
        )
    if signed := [
        rule["label"]
        for rule in rules
        if any(it["attribute"] == "FLOW" and it["value"] < 0 for it in rule["premises"])
    ]:
        yield (
            f"the rules {name_some(signed)} test for a negative flow, but will see only its size, "
            "as in EpanetSimulator."
        )


def _necessary(premises: list[Record]) -> list[Record]:
    """Return the premises that have no alternative."""
    after = [premise["joiner"] for premise in premises[1:]] + [""]
    return [
        it for it, word in zip(premises, after, strict=True) if "OR" not in (it["joiner"], word)
    ]


def _exclude(one: Record, other: Record) -> bool:
    """Say whether two premises can never both hold."""
    if any(one[key] != other[key] for key in ("subject", "id", "attribute")):
        return False
    low, high = sorted((one["value"], other["value"]))
    trials = [*["OPEN", "CLOSED", "ACTIVE"]]
    if not isinstance(low, str):
        trials = [low - 1, low, (low + high) / 2, high, high + 1]
    return not any(
        all(TESTS[it["relation"]](trial, it["value"]) for it in (one, other)) for trial in trials
    )
