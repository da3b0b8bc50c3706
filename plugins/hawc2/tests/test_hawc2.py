import numpy as np
import pytest

import winduq
from winduq import InputError
from winduq.testing import failures

CHANNELS = [
    ("Time", "s", "Time"),
    ("Mx coo: tower", "kNm", "base"),
    ("Mx coo: tower", "kNm", "top"),
    ("Cp", "", "Power"),
]


def write(folder, binary, scans=50, step=0.02, start=100):
    time = start + step * np.arange(1, scans + 1)
    table = np.array([time, 900 * np.sin(time), -50 * np.cos(time), np.full(scans, 0.5)])
    scales = np.abs(table).max(axis=1) / 32000
    lines = ["_" * 60, "  Version ID : made by a test", "_" * 60, "   Scans    Channels    Time [sec]      Format"]
    lines += [
        f"{scans:11d}{4:7d}{scans * step:15.3f}       {'BINARY' if binary else 'ASCII'}",
        "",
        "  Channel   Variable",
        "",
    ]
    lines += [f"{at:6d}      {name:31}{unit:11}{text}" for at, (name, unit, text) in enumerate(CHANNELS, start=1)]
    if binary:
        lines += ["_" * 60, "Scale factors:", *(f"{scale:13.5E}" for scale in scales)]
        np.rint(table / scales[:, None]).astype("<i2").tofile(folder / "run.dat")
    else:
        np.savetxt(folder / "run.dat", table.T, "%12.5E")
    (folder / "run.sel").write_text("\r\n".join(lines))
    return table


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("name", ["run.sel", "run.dat"])
def test_either_file_gives_the_run(tmp_path, binary, name):
    table = write(tmp_path, binary)
    series = winduq.read(tmp_path / name)
    assert {name: each.units for name, each in series.items()} == {
        "Mx coo: tower #2": "kNm",
        "Mx coo: tower #3": "kNm",
        "Cp": "",
    }
    np.testing.assert_allclose(series.time, table[0], rtol=1e-12)
    np.testing.assert_allclose(series.to_dataarray(), table[1:], atol=0.02)
    assert winduq.read(tmp_path / name, channels=["#3"])["#3"].long_name == "top"


def test_time_that_is_packed_more_coarsely_than_its_step_is_restored(tmp_path):
    table = write(tmp_path, binary=True, scans=60_000, step=0.01)
    np.testing.assert_allclose(winduq.read(tmp_path / "run.sel").time, table[0], rtol=1e-12)


def test_a_name_that_several_channels_share_is_not_guessed(tmp_path):
    write(tmp_path, binary=True)
    with pytest.raises(InputError, match="Did you mean 'Mx coo: tower #"):
        winduq.read(tmp_path / "run.sel", channels=["Mx coo: tower"])


@pytest.mark.parametrize("binary", [False, True])
def test_data_that_are_cut_off_or_absent_are_refused(tmp_path, binary):
    write(tmp_path, binary)
    data = tmp_path / "run.dat"
    data.write_bytes(data.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut off"):
        winduq.read(tmp_path / "run.sel")
    data.unlink()
    with pytest.raises(InputError, match="two files"):
        winduq.read(tmp_path / "run.sel")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("binary", [False, True])
def test_a_damaged_listing_is_read_or_refused(tmp_path, binary):
    write(tmp_path, binary)
    rng, whole, refused = np.random.default_rng(0), np.fromfile(tmp_path / "run.sel", "u1"), 0
    for _ in range(200):
        damaged = whole.copy()
        damaged[rng.integers(whole.size, size=3)] = rng.choice(list(b"09 \n-E.\xff\0"), 3)
        damaged.tofile(tmp_path / "run.sel")
        try:
            assert winduq.read(tmp_path / "run.sel").sizes["time"] == 50
        except InputError:
            refused += 1
    assert 0 < refused < 200


def test_hawc2s_own_text_and_binary_files_agree(shared):
    text, packed = (winduq.read(shared / f"data/formats/HAWC2_out_{kind}.sel") for kind in ("ascii", "bin"))
    np.testing.assert_allclose(packed.time, 0.025 * np.arange(1, 801))
    np.testing.assert_allclose(text.time, packed.time)
    assert text["WSP gl. coo.,Vy #2"].values[0] == -4.63467
    assert len(packed) == 27
    for name, values in text.items():
        np.testing.assert_allclose(packed[name], values, atol=1e-4 * np.abs(values).max().item())


def test_conformance(tmp_path):
    write(tmp_path, binary=True)
    assert failures("reader", "hawc2", path=tmp_path / "run.sel") == {}
