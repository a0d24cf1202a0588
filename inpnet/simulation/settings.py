"""Checking a setting that is given to a prepared model, as a control's would be checked."""

from inpnet.errors import InpnetError
from inpnet.hydraulics.system import GPV, PUMP
from inpnet.model.validation.controls import action_flaw
from inpnet.simulation.engine import Engine


def require_setting(engine: Engine, k: int, value: float | str) -> float | str:
    """Return a status or a float that a control could give link k, or say why none could."""
    branches = engine.system.branches
    kind = "GPV" if branches.kind[k] == GPV else "valve" if branches.kind[k] > PUMP else ""
    link = engine.elements.link_ids[k]
    if flaw := action_flaw(link, "CV" if branches.is_check_valve[k] else kind, value):
        raise InpnetError(f"The change {flaw[1]}. {flaw[2]}")
    return value if isinstance(value, str) else float(value)
