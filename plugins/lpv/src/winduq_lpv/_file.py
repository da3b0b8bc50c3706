"""A model as a NetCDF file: its arrays as variables and the rest as JSON, so that loading it runs no code."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import xarray as xr

from winduq import InputError, atomic_path

_FORMAT = 1
_MOST_BYTES = 2**30


def write_parts(path: str | os.PathLike[str], parts: Mapping[str, Any], diagnostics: xr.Dataset) -> None:
    """Write attrs instances, each under its name."""
    fields = {
        f"{name}.{key}": value
        for name, part in parts.items()
        for key, value in attrs.asdict(part, recurse=False).items()
    }
    arrays = {
        key: ([f"{key}.{axis}" for axis in range(value.ndim)], value)
        for key, value in fields.items()
        if isinstance(value, np.ndarray)
    }
    plain = json.dumps({key: value for key, value in fields.items() if key not in arrays})
    with atomic_path(path) as partial:
        xr.Dataset(arrays, attrs={"format": _FORMAT, "lpv_var": plain}).to_netcdf(partial, engine="h5netcdf")
        diagnostics.to_netcdf(partial, mode="a", group="diagnostics", engine="h5netcdf")


def read_parts(path: Path, classes: Mapping[str, Any]) -> tuple[dict[str, Any], xr.Dataset]:
    """What `write_parts` wrote, given each part's class."""
    try:
        stored, diagnostics = _load(path, None), _load(path, "diagnostics")
        if stored.attrs["format"] != _FORMAT:
            raise InputError(f"{path} has format {stored.attrs['format']}, which needs a newer winduq-lpv")
        fields: dict[str, Any] = {str(key): variable.values for key, variable in stored.items()}
        for key, value in json.loads(stored.attrs["lpv_var"]).items():
            fields[key] = tuple(value) if isinstance(value, list) else value
        parts = {
            name: cls(**{key: fields[f"{name}.{key}"] for key in attrs.fields_dict(cls)})
            for name, cls in classes.items()
        }
    except InputError:
        raise
    except (OSError, KeyError, ValueError, RuntimeError) as error:
        raise InputError(f"{path} is not a saved lpv-var model, or is damaged") from error
    return parts, diagnostics


def _load(path: Path, group: str | None) -> xr.Dataset:
    with xr.open_dataset(path, group=group, engine="h5netcdf") as dataset:
        if dataset.nbytes > _MOST_BYTES:
            raise InputError(f"{path} claims to hold more than {_MOST_BYTES >> 30} GB, which no lpv-var model does")
        return dataset.load()
