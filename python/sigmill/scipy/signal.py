"""Convolution, medians, spectra and resampling from `scipy.signal`."""

from typing import TYPE_CHECKING

from ._convolution import convolve, correlate, fftconvolve, oaconvolve
from ._lacking import refuse_names_of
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

if not TYPE_CHECKING:
    __getattr__ = refuse_names_of(__name__)
