"""Gaussian-process surrogates for noisy simulators."""
