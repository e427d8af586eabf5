"""SciPy's transforms and filters on sigmill's kernels, with SciPy's signatures, defaults, types and results.

    from sigmill.scipy import fft, ndimage, signal

They never call SciPy, and need not have it. What they lack raises NotImplementedError.
"""

from . import fft, ndimage, signal

__all__ = ["fft", "ndimage", "signal"]
