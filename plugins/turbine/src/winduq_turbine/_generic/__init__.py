"""The built-in turbines, designed from a few headline figures."""
