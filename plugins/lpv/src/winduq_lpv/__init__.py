"""Azimuth-dependent autoregressive surrogates for whole time series."""
