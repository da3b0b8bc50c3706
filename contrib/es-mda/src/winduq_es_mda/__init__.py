"""The ensemble smoother with multiple data assimilation."""
