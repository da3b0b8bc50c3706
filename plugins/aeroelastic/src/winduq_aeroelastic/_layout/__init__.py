"""The data that `_model` fills and `_kernel` works on. `machine.py` states the units and axes."""
