"""The compiled time step. `march.py` is where to start reading."""
