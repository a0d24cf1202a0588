"""`inpnet run`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli import pressure_questions as ask
from inpnet.cli import terminal
from inpnet.cli.demand_model import DemandModel, MinimumPressure, RequiredPressure, set_demand_model
from inpnet.cli.guard import check_output
from inpnet.cli.options import (
    Duration,
    Json,
    MinorLosses,
    Model,
    Quality,
    Treatment,
    bad_usage,
    by_id,
    check_quality,
    option,
    output_option,
    repeated,
    split_items,
    time_option,
)
from inpnet.cli.progress import watching
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.errors import ConvergenceError
from inpnet.methods import METHODS
from inpnet.units import Quantity

if TYPE_CHECKING:
    from inpnet.model.network import Network
    from inpnet.results.iterations import Steps
    from inpnet.results.results import Results
    from inpnet.results.solution import Solution


def _known_method(name: str) -> str:
    if name not in METHODS:
        message = f'"{terminal.printable(name)}" is unknown. Choose from {", ".join(METHODS)}.'
        raise typer.BadParameter(message)
    return name


Time = Annotated[
    int | None,
    time_option(
        "--time", "Show every node and link at this time since the start: 6, 6:30, 90min, 2d."
    ),
]
Nodes = Annotated[list[str] | None, repeated("--node", "ID", "Show this node over time.")]
Links = Annotated[list[str] | None, repeated("--link", "ID", "Show this link over time.")]
Output = Annotated[
    Path | None,
    output_option("PATH", "Save all results: to .xlsx, .json, .parquet, .out or a folder of CSVs."),
]
Method = Annotated[
    str,
    option(
        "--method",
        "NAME",
        f"One of {', '.join(METHODS)}.",
        parser=_known_method,
        autocompletion=lambda: METHODS,
    ),
]
ShowSteps = Annotated[
    bool, typer.Option("--steps", help="Solve time 0, and show a classical method's iterations.")
]
SaveSteps = Annotated[
    Path | None, option("--save-steps", "FILE", "Also save them all, as .csv or .md.")
]
Simultaneous = Annotated[
    bool,
    typer.Option("--simultaneous", help="With --steps: apply Hardy Cross corrections all at once."),
]
Loops = Annotated[
    list[str] | None,
    repeated("--loop", "ID,ID,...", "With --steps: a loop's links, in order of travel."),
]
FirstFlows = Annotated[
    list[str] | None, option("--first-flows", "ID=Q,...", "With --steps: each link's first flow.")
]
FirstHeads = Annotated[
    list[str] | None,
    option("--first-heads", "ID=H,...", "With --steps: each junction's first head."),
]
Datum = Annotated[
    str | None,
    option("--datum", "ID[=H]", "With no reservoir or tank: the junction whose head is 0, or H."),
]


@reads_model
def run(
    model: Model,
    time: Time = None,
    nodes: Nodes = None,
    links: Links = None,
    min_pressure: ask.MinPressure = None,
    why: ask.Why = None,
    plot: ask.Plot = None,
    upstream: ask.Upstream = None,
    downstream: ask.Downstream = None,
    zones: ask.Zones = False,
    duration: Duration = None,
    quality: Quality = None,
    output: Output = None,
    method: Method = "newton",
    steps: ShowSteps = False,
    save_steps: SaveSteps = None,
    simultaneous: Simultaneous = False,
    loops: Loops = None,
    first_flows: FirstFlows = None,
    first_heads: FirstHeads = None,
    datum: Datum = None,
    minor_losses: MinorLosses = Treatment.EXACT,
    demand_model: DemandModel = None,
    required_pressure: RequiredPressure = None,
    minimum_pressure: MinimumPressure = None,
    reading: Reading = NO_FLAGS,
    as_json: Json = False,
) -> None:
    """Simulate a model and summarise the results.

    Numbers are in the units of the model's file.
    """
    from inpnet.cli.views import run as view
    from inpnet.model.validation.supply import has_fixed_head

    by_hand = StepOptions(method, steps, save_steps, simultaneous, loops, first_flows, first_heads)
    questions = ask.PressureQuestions(min_pressure, why, plot, upstream, downstream, zones)
    of_whole_run: dict[str, object] = {
        "--time": time,
        "--node": nodes,
        "--link": links,
        "--duration": duration,
    }
    of_whole_run |= {"--quality": quality, "--output": output, **questions.flags}
    has_run_options = any(value is not None for value in of_whole_run.values())
    by_hand.check(model, of_whole_run)
    if output:
        _check_output(output, model)
    network = minor_losses.apply(reading.read(model))
    set_demand_model(network, demand_model, minimum_pressure, required_pressure)
    if by_hand.wanted:
        by_hand.run(network, str(model), _datum(datum, network), as_json)
        return
    if not (has_fixed_head(network) or as_json or network.times.duration or has_run_options):
        _show_balanced(network, str(model), method, _datum(datum, network))
        return
    excerpt = view.Excerpt(time, list(dict.fromkeys(nodes or [])), list(dict.fromkeys(links or [])))
    excerpt.check(network, duration)
    questions.check(network, model)
    if questions.take_time and not (nodes or links):
        excerpt = view.Excerpt(None, [], [])
    if quality is not None:
        check_quality(quality, network)
    if output:
        _check_room(output, network, duration)
    # Keeping only what will be shown lets a long run of a large model fit in memory.
    narrow = (nodes or links) and not (output or as_json or questions)
    kept = {"nodes": excerpt.nodes, "links": excerpt.links} if narrow else {}
    results = simulate(
        network, quality, duration=duration, method=method, datum=_datum(datum, network), **kept
    )
    if output:
        results.save(output)
        terminal.notify(f"Saved the results in {output}.")
    if as_json:
        chosen = excerpt.document(results)
        chosen |= questions.answer(network, results, time, show=False) if questions else {}
        terminal.say_json({"model": str(model), **view.document(network, results), **chosen})
    elif excerpt or questions:
        view.warn(results)
        if excerpt:
            excerpt.show(results)
        if questions:
            questions.answer(network, results, time, show=True)
    else:
        view.show(network, results, str(model))


def simulate(network: Network, quality: str | None = None, **options: Any) -> Results:
    """Simulate with a progress bar. The caller shows `results.warnings`."""
    with watching("Simulating") as progress:
        from inpnet.simulation.run import simulate_quietly

        results = simulate_quietly(
            network, quality=quality or True, progress=progress, relative=True, **options
        )
    if note := results._elements.datum_note:
        terminal.notify(note)
    return results


def _datum(text: str | None, network: Network) -> str | dict[str, float] | None:
    if text is None or "=" not in text or text in network.junctions.index:
        return text
    return by_id([text], None, network.units.factor(Quantity.LENGTH), "--datum")


def _show_balanced(
    network: Network, name: str, method: str, datum: str | dict[str, float] | None
) -> None:
    """Show a textbook problem's flows and heads. A summary of pressures would mean nothing."""
    from inpnet.cli.views.iterations import show_solution

    with watching("Solving"):
        from inpnet.simulation.run import solve

        solution = solve(network, method, datum=datum)
    terminal.say(f"{name}, by {method}", style="bold")
    show_solution(solution, network.units)


def _check_output(output: Path, model: Path) -> None:
    from inpnet.results.export import files_of_results

    check_output(output, "--output", writes=files_of_results, model=model)


def _check_room(output: Path, network: Network, duration: int | None) -> None:
    from inpnet.model.result_schema import USUAL_RESULTS
    from inpnet.model.validation import validate
    from inpnet.results.export import check_destination

    columns, times = validate(network), network.times.in_effect(duration)
    reports = (times.duration - times.report_start) // times.report_step + 1
    sizes = {"node": len(columns.nodes), "link": len(columns.links)}
    saved = (r for r in USUAL_RESULTS.values() if r.name != "leak" or len(network.leaks))
    check_destination(output, {result.name: (reports, sizes[result.of]) for result in saved})


@dataclass(frozen=True)
class StepOptions:
    """The options of `run` that choose a method and ask for its steps."""

    method: str
    steps: bool
    save_as: Path | None
    simultaneous: bool
    loops: list[str] | None
    first_flows: list[str] | None
    first_heads: list[str] | None

    @property
    def wanted(self) -> bool:
        return self.steps or self.save_as is not None

    def check(self, model: Path, whole_run_options: dict[str, Any]) -> None:
        """Refuse whatever option would be ignored."""
        if not self.wanted:
            hand_options = {
                "--simultaneous": self.simultaneous,
                "--loop": self.loops,
                "--first-flows": self.first_flows,
                "--first-heads": self.first_heads,
            }
            for flag in filter(hand_options.get, hand_options):
                raise bad_usage("it applies to the worked period only. Add --steps.", flag)
            return
        if self.method == "newton":
            raise bad_usage("choose a classical method, such as --method hardy-cross.", "--steps")
        for flag, value in whole_run_options.items():
            if value is not None:
                raise bad_usage("it cannot go with --steps, which solves only time 0.", flag)
        check_output(self.save_as, "--save-steps", ".csv", ".md", model=model)

    def run(
        self, network: Network, name: str, datum: str | dict[str, float] | None, as_json: bool
    ) -> None:
        try:
            solution = self._solve(network, datum)
        except ConvergenceError as error:
            self._show(network, name, None, error.steps, as_json)
            raise
        assert solution.steps is not None
        self._show(network, name, solution, solution.steps, as_json)

    def _show(
        self, network: Network, name: str, solution: Solution | None, steps: Steps, as_json: bool
    ) -> None:
        from inpnet.cli.views import iterations

        if self.save_as:
            save = steps.to_csv if self.save_as.suffix.lower() == ".csv" else steps.to_markdown
            save(self.save_as, file_units=True)
            terminal.notify(f"Saved the steps in {self.save_as}.")
        if as_json:
            document = iterations.document(solution, steps, network.units)
            terminal.say_json({"model": name, **document})
        else:
            terminal.say(f"{name} at 0:00, by {self.method}", style="bold")
            iterations.show_steps(steps, network.units)
            if solution:
                iterations.show_solution(solution, network.units)

    def _solve(self, network: Network, datum: str | dict[str, float] | None) -> Solution:
        flow, length = map(network.units.factor, (Quantity.FLOW, Quantity.LENGTH))
        options: dict[str, Any] = {
            "datum": datum,
            "loops": [split_items(loop) for loop in self.loops] if self.loops else None,
            "first_flows": by_id(self.first_flows, None, flow, "--first-flows"),
            "first_heads": by_id(self.first_heads, None, length, "--first-heads"),
        }
        with watching("Solving"):
            from inpnet.simulation.run import solve

            return solve(
                network, self.method, steps=True, simultaneous=self.simultaneous, **options
            )
