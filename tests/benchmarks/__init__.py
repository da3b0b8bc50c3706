"""Benchmarks and validations. `python -m tests.benchmarks` reruns them and rewrites their pages in the manual."""
