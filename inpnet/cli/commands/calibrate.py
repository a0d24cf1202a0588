"""`inpnet calibrate`."""

from pathlib import Path
from typing import Annotated

from inpnet.cli import terminal
from inpnet.cli.fitting import NO_FITTING, Fitting, finish, fits_model
from inpnet.cli.guard import check_output
from inpnet.cli.measurements import (
    Bands,
    Data,
    Dates,
    Measured,
    MeasurementFiles,
    Start,
    bands_in_si,
)
from inpnet.cli.options import Duration, Json, Model, option
from inpnet.cli.progress import watching
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model

Plot = Annotated[
    Path | None, option("--plot", "FILE", "Draw observed against computed, as .png, .svg or .pdf.")
]


@reads_model
@fits_model
def calibrate(
    model: Model,
    data: Data,
    quantity: Measured = None,
    start: Start = None,
    dates: Dates = None,
    duration: Duration = None,
    bands: Bands = None,
    plot: Plot = None,
    fitting: Fitting = NO_FITTING,
    reading: Reading = NO_FLAGS,
    as_json: Json = False,
) -> None:
    """Hold a model against measurements, and fit it to them.

    With nothing to fit, it gives the model's error at each sensor.
    Numbers that have no unit are in the units of the model's file.
    """
    files = MeasurementFiles(data, quantity, start, dates)
    for path in files.paths:
        check_output(plot, "--plot", ".png", ".svg", ".pdf", model=model, measurements=path)
    fitting.check(model, files.paths)
    network = files.read_model(model, reading)
    own_duration = network.times.duration
    if duration is not None:
        network.times.duration = duration
    observed, limits = files.read(network, reading), bands_in_si(bands, network)

    from inpnet.calibration.misfit import residuals
    from inpnet.cli.views.errors import errors_document, save_plot, show_errors
    from inpnet.cli.views.fitting import fit_document, show_fit

    fit = fitting.run(network, observed, own_duration) if fitting.is_wanted else None
    with watching("Simulating"):
        table = residuals(fit.network if fit else network, observed)
    if as_json:
        fitted = {"calibration": fit_document(fit)} if fit else {}
        terminal.say_json({"errors": errors_document(table, limits)} | fitted)
    else:
        if fit:
            show_fit(fit)
        show_errors(table, limits)
    if plot:
        save_plot(table, plot)
        terminal.notify(f"Saved {plot}.")
    if fit:
        finish(fit)
