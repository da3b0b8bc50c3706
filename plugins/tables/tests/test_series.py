import numpy as np
import pytest

import winduq
from winduq import InputError


@pytest.fixture
def read(tmp_path):
    def read(times, name="Time", **options):
        rows = "".join(f"{time},{at},ok\n" for at, time in enumerate(times))
        (tmp_path / "series.csv").write_text(f"{name},Root Load,status\n{rows}")
        return winduq.read(tmp_path / "series.csv", **options)

    return read


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("Time", [0, 0.5, 1]),
        ("time [ms]", [0, 500, 1000]),
        ("t", [0, 0.5, 1]),
        ("TIMESTAMP", ["2024-03-01 23:59:59.5", "2024-03-02 00:00:00", "2024-03-02 00:00:00.5"]),
        ("when", ["23:59:59.5", "00:00:00", "00:00:00.5"]),
        ("Time", 45352 + np.array([0, 0.5, 1]) / 86400),
    ],
)
def test_time_is_in_seconds(read, name, times):
    series = read(times, name)
    np.testing.assert_allclose(series.time, [0, 0.5, 1], atol=1e-9)
    assert list(series) == ["Root Load"]


@pytest.mark.parametrize(
    ("step", "style"), [(0.0125, ".2f"), (0.0125, ".3f"), (0.00625, ".2f"), (0.05, ".0f"), (0.05, ".3g")]
)
def test_time_from_a_coarse_print_is_restored(read, step, style):
    time = step * np.arange(4000)
    np.testing.assert_allclose(read([format(each, style) for each in time]).time, time, atol=1e-9)


@pytest.mark.parametrize(
    "times", [[0, 1, 2, 4, 5, 6], [0, 0.05, 0.1, 0.2, 0.25], [0, 600, 1200, 4800], [0, 0.11, 0.17, 0.42]]
)
def test_gaps_stay(read, times):
    assert read(times).time.values.tolist() == times


def test_newest_first_is_turned_round(read):
    assert read([2, 1, 0])["Root Load"].values.tolist() == [2, 1, 0]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([0, 1, 2, 0, 1], "sample 4 is at 0 s, after 2 s"),
        ([0, 0.05, 0.05, 0.1, 0.15], "time must rise"),
        ([5, 5, 5], "time must rise"),
        ([0, "", 2], "time of sample 2 is missing"),
    ],
)
def test_time_that_does_not_rise_is_refused(read, times, message):
    with pytest.raises(InputError, match=message):
        read(times)


def test_no_time_is_made_up(read):
    assert "time" not in read([0, 90], "Azimuth").coords
    assert read([0, 90], "Azimuth", dt=0.1).time.values.tolist() == [0, 0.1]
    assert read([0, 90], "elapsed", time="elapsed").time.values.tolist() == [0, 90]


def test_a_unit_of_time_is_converted_or_refused(read):
    with pytest.raises(InputError, match="cannot convert from deg to s"):
        read([0, 1], "Time (deg)")


def test_channels_are_found_in_any_case_and_others_may_be_faulty(read):
    assert list(read([0, 1], channels=["root_load"])) == ["root_load"]
    assert list(read([0, 1, "oops"], "other", channels=["Root Load"])) == ["Root Load"]
    with pytest.raises(InputError, match="Did you mean 'Root Load'"):
        read([0, 1], channels=["Root Lode"])
