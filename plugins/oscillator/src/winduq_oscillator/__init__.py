"""Stochastic systems: oscillators, state-space models and a reduced tower."""
