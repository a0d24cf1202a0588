"""`inpnet compile`."""

import inpnet
from inpnet.cli import terminal
from inpnet.cli.progress import watching
from inpnet.errors import InpnetError


def compile_solvers() -> None:
    """Compile every solver, so that no later run has to wait."""
    from inpnet.jit.inventory import entries_of

    if not (entries := entries_of(inpnet)):
        raise InpnetError("Nothing can be compiled while NUMBA_DISABLE_JIT is set. Unset it.")
    with watching("Compiling") as progress:
        for done, entry in enumerate(entries):
            progress(done, len(entries))
            if not entry.is_cached():
                entry.compile()
                if not entry.is_cached():
                    raise InpnetError(
                        "The compiled code could not be saved. "
                        "Set NUMBA_CACHE_DIR to a folder that you can write in and that has room."
                    )
    terminal.say("Every solver is compiled and saved.")
