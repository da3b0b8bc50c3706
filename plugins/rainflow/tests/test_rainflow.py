from collections import Counter

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

import winduq

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
counter = winduq.create("fatigue", "rainflow")
histories = st.lists(st.integers(-6, 6), min_size=1, max_size=60)


def test_the_example_of_the_standard():
    counts = Counter()
    for size, _, count in counter.cycles(ASTM):
        counts[size] += count
    assert counts == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
    assert counter.equivalent_load(ASTM, m=4, n_eq=1) == pytest.approx(9.58741, abs=1e-5)
    assert counter.equivalent_load(ASTM, m=4, n_eq=8) == pytest.approx(5.70071, abs=1e-5)


@pytest.mark.parametrize(
    ("factor", "dtype"), [(1000, "int32"), (25, "int8"), (1e30, "f8"), (1e30, "f4"), (1e300, ">f8"), (1e-200, "f8")]
)
def test_no_type_or_size_of_load_overflows(factor, dtype):
    loads = (np.array(ASTM) * factor).astype(dtype)
    expected = sum(n * size**10 for size, n in {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}.items()) ** 0.1
    assert counter.equivalent_load(loads, 10, 1) / factor == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("series", [[1, 5], [5, 1], [1, 2, 3, 5], [5, 5, 4, 4, 1, 1]])
def test_a_monotone_series_is_one_half_cycle(series):
    assert counter.cycles(series).tolist() == [[4, 3, 0.5]]


@pytest.mark.parametrize("series", [[3], [3, 3, 3]])
def test_a_constant_does_no_damage(series):
    assert counter.cycles(series).shape == (0, 3)
    assert counter.equivalent_load(series, 4, 1) == 0


def test_a_plateau_at_the_end_counts_as_one_point():
    assert counter.cycles([1, 2, 0, 3, 4, 1, 1]).tolist() == [[1, 1.5, 0.5], [2, 1, 0.5], [4, 2, 0.5], [3, 2.5, 0.5]]


@given(histories, st.randoms())
def test_repeats_change_nothing(series, random):
    repeated = np.repeat(series, [random.randint(1, 3) for _ in series])
    assert np.array_equal(counter.cycles(repeated), counter.cycles(series))


@given(histories)
def test_every_swing_is_counted_once(series):
    ranges, _, counts = counter.cycles(series).T
    assert 2 * ranges @ counts == np.abs(np.diff(series)).sum()
    assert ranges.max(initial=0) == np.ptp(series)


@pytest.mark.parametrize("decimals", [0, 8])
def test_cycles_equal_those_of_the_rainflow_package(decimals):
    series = (3 * np.random.default_rng(0).normal(size=5000)).round(decimals)
    assert counter.cycles(series).tolist() == [list(cycle[:3]) for cycle in rainflow.extract_cycles(series)]


def test_a_cosine_gives_its_range_and_not_its_amplitude():
    series = 7 * np.cos(np.linspace(0, 100 * np.pi, 1001))
    assert counter.equivalent_loads(series, [3, 4.5, 10], n_eq=50) == pytest.approx(14)


def test_a_strided_series_is_read_and_left_as_it_was():
    table = np.column_stack([ASTM, ASTM]).astype(float)
    assert counter.equivalent_load(table[:, 0], 4, 1) == pytest.approx(9.58741, abs=1e-5)
    assert table.flags.writeable and table[:, 0].tolist() == ASTM


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ([0, 1, np.nan, 2], "NaN at position 2"),
        ([0, np.inf], "infinite value at position 1"),
        (np.ma.masked_equal([0, -999, 1], -999), "NaN at position 1"),
        ([], "at least one sample"),
        (np.ones((2, 3)), "one dimension"),
        (["high", "low"], "real numbers"),
        ([1j, 2], "real numbers"),
    ],
)
def test_a_bad_history_is_refused(series, message):
    with pytest.raises(winduq.InputError, match=message):
        counter.cycles(series)


@pytest.mark.parametrize(
    ("m", "n_eq", "key"),
    [(0, 1, "m"), (np.nan, 1, "m"), ([3, 4], 1, "m"), (4, None, "n_eq"), (4, -1, "n_eq"), (4, np.inf, "n_eq")],
)
def test_a_bad_reference_is_refused(m, n_eq, key):
    with pytest.raises(winduq.InputError, match=f"^{key}:"):
        counter.equivalent_load(ASTM, m, n_eq)
