"""Simulator runs on a Dask cluster."""

from winduq import Method, hookimpl


@hookimpl
def winduq_executors() -> list[Method]:
    return [
        Method(
            "dask", "Runs batches on a Dask cluster: local, at an address, SLURM or PBS", "winduq_dask._executor:Dask"
        )
    ]
