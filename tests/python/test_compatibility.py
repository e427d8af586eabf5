"""The names that the package has released. Add to these lists; take nothing out.

The keywords of stages are their options, which tests/compatibility holds, and sigmill.scipy's are SciPy's.
"""

import sigmill
import sigmill.scipy

RELEASED = {
    sigmill: "Axis Error Info MissingFileError Notice Pipeline Report RunError UsageError read write",
    sigmill.Pipeline: "from_job_file margins read run then write",
    sigmill.scipy.fft: """fft ifft rfft irfft hfft ihfft fft2 ifft2 rfft2 irfft2 hfft2 ihfft2
        fftn ifftn rfftn irfftn hfftn ihfftn next_fast_len __ua_domain__ __ua_function__""",
    sigmill.scipy.ndimage: """convolve convolve1d correlate correlate1d gaussian_filter gaussian_filter1d
        uniform_filter uniform_filter1d minimum_filter minimum_filter1d maximum_filter maximum_filter1d
        median_filter percentile_filter rank_filter""",
    sigmill.scipy.signal: "convolve correlate fftconvolve oaconvolve hilbert medfilt medfilt2d resample_poly welch",
}


def test_every_released_name_is_there():
    assert not [name for owner, names in RELEASED.items() for name in names.split() if not hasattr(owner, name)]
