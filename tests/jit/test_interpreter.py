import os
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from inpnet.hydraulics.build import CONTINUITY_TOLERANCE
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
    command = [sys.executable, "-P", jobs.__file__, tmp_path / "results"]
    subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True)
    results = pickle.loads((tmp_path / "results").read_bytes())
    for name in jobs.JOBS:
        for ours, compiled in zip(results[name], jobs.run(name), strict=True):
            tables = pd.DataFrame(ours), pd.DataFrame(compiled)
            # Rounding may leave an idle pipe any flow within the tolerance on continuity.
            pd.testing.assert_frame_equal(*tables, rtol=1e-7, atol=CONTINUITY_TOLERANCE, obj=name)
