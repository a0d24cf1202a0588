"""Other models, one change from ours, that are named only if they give the reference's results."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from inpnet.comparison import audit
from inpnet.comparison.audit import Breach
from inpnet.comparison.findings import Finding, Names
from inpnet.comparison.fitting import has, sampled_rows
from inpnet.comparison.replay import Replay
from inpnet.comparison.tolerances import Tolerances
from inpnet.errors import InpnetError
from inpnet.model.network import Network
from inpnet.simulation.engine import Engine
from inpnet.units import Quantity

_FORMULAS = {"H-W": "Hazen-Williams", "D-W": "Darcy-Weisbach", "C-M": "Chezy-Manning"}
_ROUGHNESS_UNITS = 0.3048, 1.0  # m: the units in which D-W roughness may have been stored


class _Rival(NamedTuple):
    network: Network
    findings: list[Finding]


class Rivals:
    """Guesses from one period in breach, which must then agree in lock step throughout the run."""

    def __init__(
        self, network: Network, replay: Replay, names: Names, tolerances: Tolerances
    ) -> None:
        self.network, self.replay, self.run = network, replay, replay.run
        self.names, self.tolerances = names, tolerances

    def of_formula(self) -> list[Finding]:
        """Try the roughness that the run states as that of another formula."""
        return self._confirmed(self._formulas(), 0)

    def of_breaches(self, breaches: list[Breach]) -> list[Finding]:
        row = breaches[0].row
        links = [it.index for it in breaches if it.law == audit.LAW]
        junctions = [it.index for it in breaches if it.law == audit.DEMAND]
        findings = self._confirmed(self._losses(row, links), row) if links else []
        if junctions and not findings:
            findings = self._confirmed(self._demand_options(row, junctions), row)
            findings = findings or self._of_outflows(row, junctions)
        return findings or self._confirmed(self._tank_limits(breaches), row)

    def _confirmed(self, rivals: Iterator[_Rival], row: int) -> list[Finding]:
        return next((it.findings for it in rivals if self._fits(it.network, row)), [])

    def _fits(self, network: Network, row: int) -> bool:
        with suppress(InpnetError):  # a guess may be no valid model
            replay = Replay(Engine(network, int(self.run.times[-1])), self.run)
            rows = row, *sampled_rows(self.run)
            return all(replay.lock_step(it, self.tolerances)[0] for it in rows)
        return False

    def _with_options(self, text: str, **options: Any) -> _Rival:
        network = self.network.copy()
        for name, value in options.items():
            setattr(network.options, name, value)
        return _Rival(network, [Finding("", text)])

    def _formulas(self) -> Iterator[_Rival]:
        own, pipes = self.network.options.headloss, self.network.pipes
        if "roughness" not in self.run.sizes:
            return
        stated = self.run.sizes["roughness"][self.run.link_ids.get_indexer(pipes.index)]
        if np.isclose(stated, pipes["roughness"], 1e-5, 0).any():
            return
        for formula in [it for it in _FORMULAS if it != own]:
            power = (formula == "D-W") - (own == "D-W")
            for factor in dict.fromkeys(unit**power for unit in _ROUGHNESS_UNITS):
                text = f"head loss is by {_FORMULAS[formula]}, not {_FORMULAS[own]}"
                rival = self._with_options(text, headloss=formula, friction="SWAMEE-JAIN")
                rival.network.pipes["roughness"] = stated * factor
                yield rival

    def _losses(self, row: int, links: list[int]) -> Iterator[_Rival]:
        options = self.network.options
        is_darcy = options.headloss == "D-W"
        if is_darcy and options.friction == "COLEBROOK":
            text = "the friction factor is Swamee-Jain's, not that of FRICTION COLEBROOK"
            yield self._with_options(text, friction="SWAMEE-JAIN")
        if is_darcy and len(links) > 1:  # one pipe's loss can be fitted by any of its values
            viscosity = self._best_viscosity(row, links)
            text = f"the viscosity is {viscosity / options.viscosity:.3g} times this model's"
            yield self._with_options(text, viscosity=viscosity)

    def _best_viscosity(self, row: int, links: list[int]) -> float:
        from scipy.optimize import minimize_scalar

        trial = Replay(self.replay.engine, self.run)
        trial.load(row)
        own = trial.system.pipes.viscosity

        def misfit(decades: float) -> float:
            trial.system.pipes.viscosity = own * 10**decades
            return float(audit.residuals(trial).head[links].sum())

        return float(own * 10 ** minimize_scalar(misfit, bounds=(-2, 3), method="bounded").x)

    def _tank_limits(self, breaches: list[Breach]) -> Iterator[_Rival]:
        """Move a limit of a tank at a link in breach to the furthest level that it reaches."""
        branches, nodes = self.replay.system.branches, self.replay.system.nodes
        links = [it.index for it in breaches if it.law in (audit.LAW, audit.BOUND)]
        ends = np.union1d(branches.start[links], branches.end[links])
        for i in ends[ends >= nodes.first_tank].tolist() if self.run.sizes else []:
            levels, tank = self.run.head[:, i] - nodes.elevation[i], self.run.node_ids[i]
            for column, name, level, outward, beyond in (
                ("max_level", "maximum level", levels.max(), 1, "above"),
                ("min_level", "minimum level", levels.min(), -1, "below"),
            ):
                own = float(self.network.tanks[column][tank])
                if abs(level - own) <= self.tolerances.head:
                    continue
                there, here = (self.names.show(it, Quantity.LENGTH) for it in (level, own))
                for limit, words in (level, there), (level + outward * 0.1, f"{beyond} {there}"):
                    network = self.network.copy()
                    network.tanks.loc[tank, column] = limit
                    text = f"{{}} has the {name} {words}, not {here}"
                    yield _Rival(network, [self.names.of_node(i, text)])

    def _outflows(self, row: int, junctions: list[int]) -> tuple[Any, Any, Any, Any]:
        """Return the pressure, the demand asked for, the emitter's flow and the whole outflow."""
        self.replay.load(row)
        nodes, options = self.replay.system.nodes, self.network.options
        pressure = (nodes.head - nodes.elevation)[junctions]
        emitter = self.network.junctions["emitter"].fillna(0).to_numpy()[junctions]
        emitted = emitter * np.sign(pressure) * np.abs(pressure) ** options.emitter_exponent
        return pressure, nodes.requested[junctions], emitted, self.run.demand[row, junctions]

    def _demand_options(self, row: int, junctions: list[int]) -> Iterator[_Rival]:
        options = self.network.options
        pressure, asked, emitted, drawn = self._outflows(row, junctions)
        is_driven = options.demand_model == "PDA"
        if is_driven:
            text = "demands are met at any pressure (DDA), not driven by it (PDA)"
            yield self._with_options(text, demand_model="DDA")
        if len(junctions) < 2 or not (asked > 0).all():
            return
        share, spare = (drawn - emitted) / asked, pressure - options.minimum_pressure
        multiplier = options.demand_multiplier * float(np.median(share))
        if multiplier > 0:
            text = f"every demand is {np.median(share):.4g} times this model's"
            yield self._with_options(text, demand_multiplier=multiplier)
        if (is_short := (share > 0) & (share < 1) & (spare > 0)).sum() > 1:
            ranges = spare[is_short] / share[is_short] ** (1 / options.pressure_exponent)
            required = options.minimum_pressure + float(np.median(ranges))
            there, here = (
                self.names.show(it, Quantity.PRESSURE)
                for it in (required, options.required_pressure)
            )
            text = f"demands are driven by pressure (PDA), with the required pressure {there}"
            text += f", not {here}" * is_driven
            yield self._with_options(text, demand_model="PDA", required_pressure=required)

    def _of_outflows(self, row: int, junctions: list[int]) -> list[Finding]:
        """Tell another emitter from another demand. Where both fit, say so."""
        emitters = self._confirmed(self._emitters(row, junctions), row)
        demands = self._confirmed(self._demands(row, junctions), row)
        if not (emitters and demands):
            return emitters or demands
        if not self.network.junctions["emitter"].iloc[junctions].gt(0).any():
            emitters, demands = demands, emitters  # a new emitter is the less likely
        return [
            Finding(it.element, f"{it.text} (or {other.text})")
            for it, other in zip(emitters, demands, strict=True)
        ]

    def _due(self, row: int, junctions: list[int]) -> Any:
        """Return what our model draws at the run's pressures."""
        self.replay.load(row)
        outflow = audit.residuals(self.replay).outflow.mean(0)
        return (self.replay.system.nodes.demand[: len(outflow)] + outflow)[junctions]

    def _emitters(self, row: int, junctions: list[int]) -> Iterator[_Rival]:
        pressure, _, emitted, drawn = self._outflows(row, junctions)
        if (pressure <= 0).any():
            return
        network, exponent = self.network.copy(), self.network.options.emitter_exponent
        ours = emitted / pressure**exponent
        theirs = np.maximum(ours + (drawn - self._due(row, junctions)) / pressure**exponent, 0)
        network.junctions.loc[self.run.node_ids[junctions], "emitter"] = theirs
        units = network.units
        unit = units.factor(Quantity.FLOW) / units.factor(Quantity.PRESSURE) ** exponent
        texts = (
            f"{{}} has the emitter coefficient {round(there, 6):.4g}, not {here:.4g}"
            for there, here in zip(theirs / unit, ours / unit, strict=True)
        )
        yield _Rival(network, list(map(self.names.of_node, junctions, texts)))

    def _demands(self, row: int, junctions: list[int]) -> Iterator[_Rival]:
        _, _, emitted, drawn = self._outflows(row, junctions)
        served, ids = self._due(row, junctions) - emitted, self.run.node_ids[junctions]
        if (np.abs(served) < 1e-9).any():
            return
        network = self.network.copy()
        ours = network.junctions.loc[ids, "demand"].to_numpy(copy=True)
        network.junctions.loc[ids, "demand"] = theirs = ours * (drawn - emitted) / served
        findings = [
            self.names.of_node(i, has("base demand", new, old, Quantity.FLOW, self.names), gap)
            for i, new, old, gap in zip(junctions, theirs, ours, abs(theirs - ours), strict=True)
        ]
        yield _Rival(network, findings)
