"""Turbulent wind fields with Kaimal spectra and spatial coherence."""
