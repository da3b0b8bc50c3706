"""The description of a wind turbine, its inputs and the built-in turbines."""
