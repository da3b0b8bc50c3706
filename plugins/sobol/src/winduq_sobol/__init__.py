"""Sobol' indices by pick-freeze sampling."""
