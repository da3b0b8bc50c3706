"""Readers for CSV, xlsx, Parquet and NetCDF tables."""
