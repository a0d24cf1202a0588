import numpy as np
import pytest

from inpnet.jit.decorators import signed, unsigned
from inpnet.jit.interpreter import interpreted
from tests.jit import jobs


def test_integers_do_not_wrap_round():
    subtract = interpreted(lambda nodes, codes: (nodes[0] - 7, codes[0] * 4, unsigned(1) - 2))
    assert subtract(np.zeros(1, np.uint32), np.full(1, 100, np.int8)) == (-7, 400, -1)
    assert type(signed(np.uint32(3))) is int


@pytest.mark.filterwarnings("error")
def test_floats_overflow_quietly_and_come_back_as_pythons_own():
    results = interpreted(lambda zero, huge: (1 / zero, huge**2, huge > zero))(0.0, 1e300)
    assert results == (np.inf, np.inf, True)
    assert [type(result) for result in results] == [float, float, bool]


def test_every_job_gives_the_same_results_without_the_compiler(tmp_path):
    jobs.check_in_new_process(tmp_path, NUMBA_DISABLE_JIT="1")


def test_interpreted_entries_can_call_compiled_ones(tmp_path):
    """This is the state of a machine that has run a large model, and nothing else."""
    jobs.check_in_new_process(tmp_path, "solver-only", INPNET_COMPILE="")
