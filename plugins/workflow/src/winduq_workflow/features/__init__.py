"""Features: what turns a time series into an output."""
