"""The `inpnet` command. Each command imports pandas or numba only once it needs them."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence

from inpnet.cli import terminal
from inpnet.errors import InpnetError, InpnetWarning


def main(args: Sequence[str] | None = None) -> None:
    """Run one command and exit: 0 on success, 1 on failure, 2 on bad usage, 130 on Ctrl-C."""
    terminal.prepare_streams()
    if args is None:  # this process is ours, and collecting among its imports only costs time
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    try:
        from inpnet.cli.app import app

        with warnings.catch_warnings():
            warnings.simplefilter("default", InpnetWarning)
            warnings.showwarning = lambda message, *_, **__: terminal.warn(str(message))
            try:
                app(args, prog_name="inpnet")
            finally:
                sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(terminal.INTERRUPTED)
    except BrokenPipeError:
        # The reader has gone, as after `| head`. Python would flush, and fail, again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except MemoryError:
        terminal.complain("out of memory. Try a shorter duration or a longer report step.")
        sys.exit(1)
    except (InpnetError, OSError) as error:
        terminal.complain(str(error))
        sys.exit(1)
