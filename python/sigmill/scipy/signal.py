"""Convolution, medians, spectra and resampling from `scipy.signal`."""

from ._convolution import convolve, correlate, fftconvolve, oaconvolve
from ._medians import medfilt, medfilt2d
from ._resampling import resample_poly
from ._spectra import hilbert, welch

__all__ = [
    "convolve",
    "correlate",
    "fftconvolve",
    "hilbert",
    "medfilt",
    "medfilt2d",
    "oaconvolve",
    "resample_poly",
    "welch",
]
