"""Fatigue damage from a load spectrum."""
