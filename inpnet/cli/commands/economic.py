"""`inpnet design main`, `inpnet design tree` and `inpnet design pumping`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli import terminal
from inpnet.cli.guard import check_model_output
from inpnet.cli.options import (
    Json,
    Model,
    bad_usage,
    by_id,
    option,
    output_option,
)
from inpnet.cli.progress import watching
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.units import FLOW_UNITS, Quantity, Units

if TYPE_CHECKING:
    from inpnet.design import Design, Friction


def _positive(name: str, text: str) -> Any:
    """Check a number before its unit is converted, so that the message has it as given."""

    def parse(text: str) -> float:
        if not 0 < float(text) < float("inf"):
            raise typer.BadParameter(f"{float(text):g} is not a number above 0.")
        return float(text)

    return option(f"--{name}", "NUMBER", text, parser=parse)


_SIZES = "A CSV file of diameters and costs."
_UNIT_COST = "c in the cost c D^α of a metre of pipe, with D in m."
Flow = Annotated[float, _positive("flow", "The flow, in the flow unit.")]
Length = Annotated[float, _positive("length", "The main's length, in m or ft.")]
Formula = Annotated[str, option("--formula", "NAME", "H-W, D-W, C-M, or BETA for β Q² L / Dⁿ.")]
Roughness = Annotated[
    float, _positive("roughness", "Of worn pipe: C, a height in mm or 0.001 ft, n, or β in SI.")
]
Exponent = Annotated[float, _positive("exponent", "n in β Q² L / Dⁿ.")]
CostExponent = Annotated[float, _positive("cost-exponent", "α in the cost c D^α.")]
FlowUnits = Annotated[
    str, option("--units", "NAME", "A flow unit such as LPS or GPM. US units bring ft and in.")
]
Output = Annotated[Path | None, output_option("FILE", "Save the designed model.")]


def main(
    catalogue: Annotated[Path, option("--catalogue", "FILE", _SIZES)],
    flow: Flow,
    length: Length,
    head: Annotated[float, _positive("head", "The head to spend, in m or ft.")],
    roughness: Roughness,
    new_roughness: Annotated[float | None, _positive("new-roughness", "Of new pipe.")] = None,
    formula: Formula = "H-W",
    exponent: Exponent = 5.33,
    smaller_first: Annotated[
        bool, typer.Option("--smaller-first", help="Lay the smaller size upstream.")
    ] = False,
    flow_units: FlowUnits = "LPS",
    output: Output = None,
    as_json: Json = False,
) -> None:
    """Size one gravity main, in the two commercial sizes that spend its head."""
    units = _units(flow_units, formula)
    metres = units.factor(Quantity.LENGTH)
    check_model_output(output, "--output", catalogue=catalogue)
    with watching("Designing"):
        from inpnet.design import design_main

        design = design_main(
            catalogue,
            flow=flow * units.factor(Quantity.FLOW),
            length=length * metres,
            head=head * metres,
            worn=_friction(units, roughness, exponent),
            new=_friction(units, new_roughness or roughness, exponent),
            larger_first=not smaller_first,
        )
    design.network.options.flow_units = units.flow
    facts = {
        "theoretical_diameter": design.theoretical_diameter,
        "surplus_head": design.surplus_head,
    }
    _finish(design, facts, {"grade_lines": design.grade_lines}, output, as_json)


@reads_model
def tree(
    model: Model,
    min_pressure: Annotated[
        float, option("--min-pressure", "NUMBER", "At every junction, in the model's unit.")
    ] = 0.0,
    deliver: Annotated[
        list[str] | None,
        option("--deliver", "ID=Q,...", "The flow into each reservoir or tank but one."),
    ] = None,
    unit_cost: Annotated[float, _positive("unit-cost", _UNIT_COST)] = 1.0,
    cost_exponent: CostExponent = 1.0,
    beta: Annotated[
        float | None, _positive("beta", "Use β Q² L / Dⁿ, in SI, for the model's own friction.")
    ] = None,
    exponent: Exponent = 5.33,
    output: Output = None,
    reading: Reading = NO_FLAGS,
    as_json: Json = False,
) -> None:
    """Find the continuous diameters of least cost for a branched network."""

    check_model_output(output, "--output", model=model)
    network = reading.read(model)
    factor = network.units.factor
    deliveries = by_id(deliver, None, factor(Quantity.FLOW), "--deliver") or {}
    with watching("Designing"):
        from inpnet.design import Friction, design_tree

        design = design_tree(
            network,
            min_pressure=min_pressure * factor(Quantity.PRESSURE),
            deliveries=deliveries,
            unit_cost=unit_cost,
            cost_exponent=cost_exponent,
            friction=Friction("BETA", beta, exponent=exponent) if beta else None,
        )
    _finish(design, {}, {}, output, as_json)


def pumping(
    flow: Flow,
    length: Length,
    lift: Annotated[float, typer.Option(min=0, metavar="NUMBER", help="Static lift, in m or ft.")],
    roughness: Roughness,
    price: Annotated[float, _positive("price", "The price of a kWh.")],
    years: Annotated[float, _positive("years", "The life of the main.")],
    discount_rate: Annotated[float, option("--discount-rate", "FRACTION", "Such as 0.05 a year.")],
    pump_efficiency: Annotated[float, option("--pump-efficiency", "FRACTION", "Such as 0.8.")],
    motor_efficiency: Annotated[float, option("--motor-efficiency", "FRACTION", "Likewise.")] = 1.0,
    hours: Annotated[float, _positive("hours", "Hours of pumping a year.")] = 8760.0,
    pump_cost: Annotated[
        float, option("--pump-cost", "NUMBER", "Capital for each kW drawn.")
    ] = 0.0,
    catalogue: Annotated[Path | None, option("--catalogue", "FILE", _SIZES)] = None,
    unit_cost: Annotated[float | None, _positive("unit-cost", _UNIT_COST)] = None,
    cost_exponent: CostExponent = 1.0,
    formula: Formula = "H-W",
    exponent: Exponent = 5.33,
    flow_units: FlowUnits = "LPS",
    output: Output = None,
    as_json: Json = False,
) -> None:
    """Find the rising main of least life-cycle cost, and the power to pump through it."""
    if (catalogue is None) == (unit_cost is None):
        raise bad_usage("give either this or --unit-cost.", "--catalogue")
    units = _units(flow_units, formula)
    metres = units.factor(Quantity.LENGTH)
    check_model_output(output, "--output", catalogue=catalogue)
    with watching("Designing"):
        from inpnet.design import design_rising_main

        design = design_rising_main(
            catalogue,
            flow=flow * units.factor(Quantity.FLOW),
            length=length * metres,
            lift=lift * metres,
            friction=_friction(units, roughness, exponent),
            price_per_kwh=price,
            years=years,
            discount_rate=discount_rate,
            pump_efficiency=pump_efficiency,
            motor_efficiency=motor_efficiency,
            hours_per_year=hours,
            pump_cost_per_kw=pump_cost,
            unit_cost=unit_cost,
            cost_exponent=cost_exponent,
        )
    design.network.options.flow_units = units.flow
    facts = {
        "diameter": design.diameter,
        "head": design.head,
        "hydraulic_power": design.power.hydraulic,
        "electrical_power": design.power.electrical,
    }
    _finish(design, facts, {"alternatives": design.alternatives}, output, as_json)


def _units(flow: str, formula: str) -> Units:
    formulas = "H-W", "D-W", "C-M", "BETA"
    for flag, given, known in ("--units", flow, FLOW_UNITS), ("--formula", formula, formulas):
        if given.upper() not in known:
            raise bad_usage(f'"{given}" is not one of {", ".join(known)}.', flag)
    return Units(flow.upper(), headloss=formula.upper())


def _friction(units: Units, roughness: float, exponent: float) -> Friction:
    from inpnet.design import Friction

    return Friction(units.headloss, roughness * units.factor(Quantity.ROUGHNESS), exponent=exponent)


def _finish(
    design: Design,
    facts: dict[str, float],
    tables: dict[str, Any],
    output: Path | None,
    as_json: bool,
) -> None:
    from inpnet.cli.views.design import document, show
    from inpnet.cli.views.table import with_ids

    if output:
        design.write(output)
        terminal.notify(f"Saved {output}.")
    facts = {"cost": design.cost, **facts}
    margins = with_ids(design.margins.drop(columns="time"))
    tables = {"pipes": with_ids(design.pipes), **tables, "margins": margins}
    if as_json:
        terminal.say_json(document(facts, tables, design.network.units))
    else:
        show(facts, tables, design.network.units)
