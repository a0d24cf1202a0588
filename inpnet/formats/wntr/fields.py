"""wntr's names for our columns and options. Both reading and writing follow from these."""

from typing import NamedTuple


class Field(NamedTuple):
    theirs: str
    ours: str
    scale: str = ""  # a key of `scales_for`


def _same(*names: str) -> tuple[Field, ...]:
    return tuple(Field(name, name) for name in names)


_NODE = Field("initial_quality", "initial_quality", "quality"), *_same("tag")
_LINK = Field("start_node_name", "start"), Field("end_node_name", "end"), *_same("tag")
_BULK = Field("bulk_coeff", "bulk_coefficient", "bulk")
_WALL = Field("wall_coeff", "wall_coefficient", "wall")

EXTRA_KEY = "inpnet"  # holds what wntr has no place for
NODE_TYPES = {"junctions": "Junction", "reservoirs": "Reservoir", "tanks": "Tank"}
LINK_TYPES = {"pipes": "Pipe", "pumps": "Pump", "valves": "Valve"}
CURVE_TYPES = {"PUMP": "HEAD"} | {kind: kind for kind in ("EFFICIENCY", "VOLUME", "HEADLOSS")}

PRESSURE_LIMITS = (
    Field("minimum_pressure", "minimum_pressure", "pressure"),
    Field("required_pressure", "required_pressure", "pressure"),
    *_same("pressure_exponent"),
)

COLUMNS = {
    "junctions": (
        *_same("elevation"),
        Field("emitter_coefficient", "emitter", "emitter"),
        *_NODE,
        *PRESSURE_LIMITS,
    ),
    "reservoirs": (Field("base_head", "head"), Field("head_pattern_name", "pattern"), *_NODE),
    "tanks": (
        *_same("elevation", "min_level", "max_level", "diameter", "overflow", "mixing_fraction"),
        Field("init_level", "initial_level"),
        Field("min_vol", "min_volume"),
        Field("vol_curve_name", "volume_curve"),
        Field("mixing_model", "mixing"),
        _BULK,
        *_NODE,
    ),
    "pipes": (*_LINK, *_same("length", "diameter", "roughness", "minor_loss"), _BULK, _WALL),
    "pumps": (
        *_LINK,
        Field("power", "power", "power"),
        Field("pump_curve_name", "curve"),
        Field("base_speed", "speed"),
        Field("speed_pattern_name", "pattern"),
        Field("efficiency_curve_name", "efficiency_curve"),
        Field("energy_price", "price", "price"),
        Field("energy_pattern", "price_pattern"),
    ),
    "valves": (
        *_LINK,
        *_same("diameter", "minor_loss"),
        Field("valve_type", "kind"),
        Field("headloss_curve_name", "curve"),
    ),
    "extra_demands": (
        Field("base_val", "demand"),
        Field("pattern_name", "pattern"),
        *_same("category"),
    ),
    "sources": (Field("source_type", "kind"), *_same("strength", "pattern")),
}

TIMES = (
    *_same("duration", "pattern_start", "report_start", "start_clocktime", "statistic"),
    *(
        Field(f"{name}_timestep", f"{name}_step")
        for name in ("hydraulic", "quality", "rule", "pattern", "report")
    ),
)
OPTIONS = {
    "hydraulic": (
        *_same("headloss", "specific_gravity", "demand_multiplier", "demand_model"),
        *_same("pressure_exponent", "emitter_exponent", "trials", "accuracy", "unbalanced"),
        Field("viscosity", "viscosity", "viscosity"),
        Field("pattern", "default_pattern"),
        Field("minimum_pressure", "minimum_pressure", "pressure"),
        Field("required_pressure", "required_pressure", "pressure"),
        Field("unbalanced_value", "extra_trials"),
        Field("checkfreq", "check_frequency"),
        Field("maxcheck", "max_check"),
        Field("damplimit", "damp_limit"),
        Field("headerror", "head_error", "file length"),
        Field("flowchange", "flow_change", "file flow"),
        Field("inpfile_units", "flow_units"),
    ),
    "quality": (
        *_same("trace_node", "chemical_name"),
        Field("parameter", "quality"),
        Field("diffusivity", "diffusivity", "diffusivity"),
        Field("tolerance", "quality_tolerance"),
        Field("inpfile_units", "chemical_units"),
    ),
    "reaction": (
        *_same("bulk_order", "wall_order", "tank_order"),
        _BULK,
        _WALL,
        Field("limiting_potential", "limiting_concentration"),
        Field("roughness_correl", "roughness_correlation", "file wall"),
    ),
    "energy": (
        Field("global_price", "energy_price", "price"),
        Field("global_pattern", "price_pattern"),
        Field("global_efficiency", "pump_efficiency"),
        *_same("demand_charge"),
    ),
}
