"""Sparse polynomial chaos, and Sobol' indices from its coefficients."""
