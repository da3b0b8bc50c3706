"""Exact, compiled rainflow counting."""
