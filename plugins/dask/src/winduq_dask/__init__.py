"""Simulator runs on a Dask cluster."""
