"""Standardised regression coefficients as sensitivity measures."""
