"""The numba releases on which the shortcuts through its private methods have been tried."""

import numba

IS_TRIED = numba.version_info.short in {(0, 68)}
