"""Damaged files give only InpnetErrors, and whatever reads and validates writes and reads back."""

import json
import os
import random
import re
import warnings
from contextlib import suppress

import pytest

import inpnet
from inpnet.model.differences import differences
from inpnet.model.validation import find_faults
from tests.formats.support import EVERY_SECTION, epanet_refusal

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")

SEEDS = range(int(os.environ.get("INPNET_MUTATIONS", "25")))
WORDS = [
    *("", "0", "-1", "1e308", "-1e308", "1e-320", "1e15", "nan", "inf", "1,5", "9" * 40, "25:61"),
    *("*", '"', '""', ";", "[", "]", "[END]", "\r", "\xa0", "é", "无", "x" * 40, "two words", "%"),
    *("A", "P1", "Tower", "Day", "Shape", "OPEN", "CV", "GPV", "AND", "RULE", "TIME", "PM", "NONE"),
]
JSON_VALUES = [None, True, 0, -1, 1e308, 1e-320, 10**400, "", "A", "x y", "\ud800", [], [[]], {}]


def mutated_text(text, chance):
    lines = text.split("\n")
    for _ in range(chance.randint(1, 2)):
        at = chance.choice([at for at, line in enumerate(lines) if line.strip()] or [0])
        parts = re.split(r"([\s,]+)", lines[at])
        place = chance.randrange(0, len(parts), 2)
        match chance.randrange(8):
            case 0:
                parts = []
            case 1:
                parts = [chance.choice(lines)]
            case 2:
                parts = parts[:place]
            case 3:
                cut = chance.randint(0, len(parts[place]))
                parts[place] = parts[place][:cut] + chance.choice(WORDS) + parts[place][cut:]
            case _:
                parts[place] = chance.choice(WORDS)
        lines[at] = "".join(parts)
    return "\n".join(lines)


def mutated_json(text, chance):
    def places(node):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield node, key
            if isinstance(node[key], dict | list):
                yield from places(node[key])

    document = json.loads(text)
    node, key = chance.choice(list(places(document)))
    if chance.random() < 0.2:
        del node[key]
    else:
        node[key] = chance.choice(JSON_VALUES)
    return json.dumps(document)


def mutate(path, how, seed):
    chance = random.Random(seed)
    file = chance.choice(sorted(path.glob("*.csv"))) if path.is_dir() else path
    file.write_bytes(how(file.read_text(encoding="utf-8"), chance).encode())


def is_written(network, path, **options):
    """Only a number that would overflow may stop a valid network from being written."""
    try:
        inpnet.write(network, path, **options)
    except inpnet.InpnetError as error:
        if "too large" not in str(error):
            raise
    return path.exists()


def assert_survives(network, out, **options):
    """Write a network if it is valid: EPANET must open the file, unless we said it would not."""
    if find_faults(network, solvable=False):
        return
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if not is_written(network, out, **options):
            return
    said = " ".join(str(warning.message) for warning in caught)
    again = inpnet.read(out)
    assert find_faults(again, solvable=False) == []
    assert said or options or not differences(network, again)
    assert "EPANET will refuse" in said or not epanet_refusal(out)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("units", [None, "CMH"])
def test_a_damaged_inp_file(tmp_path, units, seed):
    path = tmp_path / "model.inp"
    path.write_bytes(EVERY_SECTION.read_bytes())
    mutate(path, mutated_text, f"{units}{seed}")
    try:
        network = inpnet.read(path)
    except inpnet.InpnetError:
        return
    assert_survives(network, tmp_path / "out.inp", **({"units": units} if units else {}))


@pytest.mark.parametrize("seed", SEEDS)
def test_damaged_controls_and_rules(tmp_path, seed):
    network, chance = inpnet.read(EVERY_SECTION), random.Random(seed)
    text = EVERY_SECTION.read_text()
    controls, rules = (text.split(f"[{it}]")[1].split("[")[0] for it in ("CONTROLS", "RULES"))
    for _ in range(10):
        with suppress(inpnet.InpnetError):
            network.add_control(mutated_text(chance.choice(controls.strip().split("\n")), chance))
        with suppress(inpnet.InpnetError):
            network.add_rule(mutated_text("RULE" + rules.split("RULE")[1], chance))
    assert_survives(network, tmp_path / "out.inp")


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("name", "how"),
    [("tables", mutated_text), ("model.json", mutated_json), ("model.geojson", mutated_json)],
)
def test_a_damaged_file_of_another_format(tmp_path, name, how, seed):
    path = tmp_path / name
    inpnet.write(inpnet.read(EVERY_SECTION), path)
    mutate(path, how, seed)
    try:
        network = inpnet.read(path)
    except inpnet.InpnetError:
        return
    assert_survives(network, tmp_path / "out.inp")
    again = tmp_path / f"again-{name}"
    if not find_faults(network, solvable=False) and is_written(network, again):
        assert find_faults(inpnet.read(again), solvable=False) == []
