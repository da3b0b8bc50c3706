from datetime import datetime

import h5netcdf
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xarray as xr

import winduq
from winduq import InputError
from winduq.testing import failures

TIMES, FILES, POWERS = [datetime(2024, 1, 5, 10, minute) for minute in (0, 10, 30)], ["a", "b", "é"], [1.234, None, 7]


def excel(path):
    book = openpyxl.Workbook()
    book.active.append(["A cover sheet", 2024])
    sheet = book.create_sheet("Data")
    for row in [
        ["Turbine 3"],
        [],
        ["time", "file", "power"],
        [None, None, "kW"],
        *zip(TIMES, FILES, POWERS, strict=True),
    ]:
        sheet.append(row)
    book.save(path)


def parquet(path):
    fields = [
        ("time", pa.timestamp("ms")),
        ("file", pa.string()),
        pa.field("power", pa.float64(), metadata={"units": "kW"}),
    ]
    pq.write_table(pa.table([TIMES, FILES, POWERS], schema=pa.schema(fields)), path)


def parquet_from_pandas(path):
    index = pd.DatetimeIndex(TIMES, name="time", tz="UTC").tz_convert("Europe/Paris")
    pd.DataFrame({"file": pd.Categorical(FILES), "power [kW]": [1.234, -999, 7]}, index).to_parquet(path)


def netcdf(path, engine="h5netcdf"):
    power = (("run", "time"), np.array([POWERS], dtype=float), {"units": "kW"})
    variables = {"file": ("time", FILES), "power": power, "field": (("time", "z"), np.ones((3, 2)))}
    xr.Dataset(variables, {"time": TIMES}).to_netcdf(path, engine=engine, encoding={"power": {"_FillValue": 1e20}})


def netcdf3(path):
    netcdf(path, "scipy")


FORMATS = [(excel, "xlsx"), (parquet, "parquet"), (parquet_from_pandas, "parquet"), (netcdf, "nc"), (netcdf3, "nc")]


@pytest.mark.parametrize(("write", "suffix"), FORMATS)
def test_every_format_gives_the_same_table_and_series(tmp_path, write, suffix):
    write(path := tmp_path / f"table.{suffix}")
    table, series = winduq.read_table(path), winduq.read(path)
    assert set(table) == {"time", "file", "power"}
    assert table.time.values.tolist() == TIMES
    assert table.file.values.tolist() == FILES
    assert series.time.values.tolist() == [0, 600, 1800]
    assert series.power.units == table.power.units == "kW"
    np.testing.assert_array_equal(series.power, [1.234, np.nan, 7])


@pytest.mark.parametrize(("write", "suffix"), [FORMATS[0], FORMATS[1], FORMATS[3]])
def test_a_file_that_is_cut_off_is_refused(tmp_path, write, suffix):
    write(path := tmp_path / f"table.{suffix}")
    path.write_bytes(path.read_bytes()[:-300])
    with pytest.raises(InputError, match="damaged"):
        winduq.read_table(path)


def test_numbers_and_text_with_decimal_commas_in_one_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in [["a", "b"], [1.234, "2,5"], [2.345, "3,25"]]:
        book.active.append(row)
    book.save(path := tmp_path / "mixed.xlsx")
    assert winduq.read_table(path).to_dataarray().values.tolist() == [[1.234, 2.345], [2.5, 3.25]]
    with pytest.raises(InputError, match="Did you mean 'Sheet'"):
        winduq.read_table(path, sheet="Sheet1")


def test_a_huge_variable_is_refused_before_it_is_loaded(tmp_path):
    with h5netcdf.File(path := tmp_path / "huge.nc", "w") as file:
        file.dimensions = {"time": 10**11}
        for name in ("time", "load"):
            file.create_variable(name, ("time",), float, chunks=(1000,))
    with pytest.raises(InputError, match="the limit is"):
        winduq.read(path)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("xlsx", excel),
        ("parquet", parquet),
        ("netcdf", netcdf),
        ("csv", lambda path: path.write_text("time,x\n0,1\n1,2")),
    ],
)
def test_conformance(tmp_path, name, write):
    write(tmp_path / "table")
    assert failures("reader", name, path=tmp_path / "table") == {}
