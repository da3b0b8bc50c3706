import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import winduq
from winduq import InputError

PLAIN = "time,file,speed,power\n2024-01-05 23:50,a.csv,13.5,1650.5\n2024-01-06 00:00,é.csv,-0.25,12345.25\n"
HEADER, BODY = PLAIN.split("\n", 1)


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="table.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return saved


def german(text):
    return text.replace(",", ";").replace(".", ",").replace(",csv", ".csv")


def dated(first, second):
    return PLAIN.replace("2024-01-05 23:50", first).replace("2024-01-06 00:00", second)


SPELLINGS = {
    **{name: PLAIN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "old line ends": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "decimal commas": german(PLAIN),
    "thousands points": german(PLAIN).replace("1650,5", "1.650,5").replace("12345", "12.345"),
    "thousands spaces": german(PLAIN).replace("12345", "12\u00a0345"),
    "thousands commas": PLAIN.replace("12345.25", '"12,345.25"'),
    "separator line": "sep=;\n" + german(PLAIN),
    "title and units": f"Mast 3, export\n\n{HEADER}\n,,(m/s),(kW)\n{BODY}",
    "padded details": f"Site,North,,\nHeight,80,,\n,,,\n{PLAIN},,,\n",
    "group names": f"When,,Wind,Turbine\n{PLAIN}",
    "comments": f"# made by a script\n# {PLAIN}# done\n",
    "total": f"{PLAIN}Total,,13.25,13995.75\n",
    "footnote": f"{PLAIN}\nSource: the logger\n",
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "spaces": PLAIN.replace(",", " , "),
    "header repeated": PLAIN.replace("\n2024-01-06", f"\n{HEADER}\n2024-01-06"),
    "typographic minus": PLAIN.replace("-0.25", "−0.25"),
    "fortran exponent": PLAIN.replace("13.5", "1.35D+01"),
    "day first": dated("05.01.2024 23:50", "06.01.2024 00:00"),
    "day first, by its steps": dated("05/01/24 23:50", "06/01/24 00:00"),
    "month first, by its steps": dated("1/5/2024 11:50 PM", "1/6/2024 12:00 AM"),
    "month names": dated("5 Jan 2024 23:50", "05-Jan-24 24:00"),
    "zones": dated("2024-01-06T00:50:00+01:00", "2024-01-06T00:00Z"),
    "serial days": dated("45296.993056", "45297"),
    "date and time apart": "date," + dated("2024-01-05,23:50", "2024-01-06,00:00"),
    "TOA5": f'"TOA5","mast","CR1000","Ten"\n{HEADER}\n"TS","","m/s","kW"\n"","","Avg","Avg"\n{BODY}',
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_table(saved, spelling):
    table = winduq.read_table(saved(SPELLINGS[spelling]))
    assert list(table) == ["time", "file", "speed", "power"]
    np.testing.assert_array_equal(table.time, np.array(["2024-01-05T23:50", "2024-01-06"], dtype="M8[us]"))
    assert table.file.values.tolist() == ["a.csv", "é.csv"]
    assert [*table.speed.values, *table.power.values] == [13.5, -0.25, 1650.5, 12345.25]
    assert table.power.units == ("kW" if spelling in ("title and units", "TOA5") else "")


@given(
    st.lists(st.tuples(*[st.floats(-900, 1e30)] * 2), min_size=1, max_size=5),
    st.sampled_from(",;\t "),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
)
def test_numbers_come_back_exactly(tmp_path_factory, rows, separator, quoting):
    text, path = io.StringIO(), tmp_path_factory.getbasetemp() / "numbers.csv"
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([("first", "second"), *rows])
    path.write_bytes(text.getvalue().encode())
    np.testing.assert_array_equal(winduq.read_table(path).to_dataarray().T, rows)


def test_a_label_is_not_taken_for_a_summary_row(saved):
    assert winduq.read_table(saved("statistic,x\nmax,3\nmean,2\n")).x.values.tolist() == [3, 2]
    assert winduq.read_table(saved("y,x\n1,3\n2,1\nMean,2\n")).x.values.tolist() == [3, 1]


@pytest.mark.parametrize("body", ['"2024-01-05 10:00:00.5";"NAN";1,5\n', "05.01.2024 10:00:00,5;NaN;1,5\n"])
def test_a_loggers_plain_body_reads_as_it_does_with_a_comment_in_it(saved, body):
    quick, slow = (winduq.read_table(saved(f"time;a;b\n{body}{body}{end}")) for end in ("", "# end"))
    assert quick.identical(slow)
    assert (quick.time.values[0], quick.b.values[1]) == (np.datetime64("2024-01-05T10:00:00.5"), 1.5)


def test_rows_know_their_lines(saved):
    assert winduq.read_table(saved('title\n\nname,x\n"two\nlines",1\n\nb,2\n')).row.values.tolist() == [4, 7]
    assert winduq.read_table(saved("title\nx,y\n0,1\n1,2")).row.values.tolist() == [3, 4]


def test_units_beside_the_names(saved):
    table = winduq.read_table(saved("a (m/s),b_[kN-m],c (N-m/(rad/s)),p (min),p (max)\n1,2,3,4,5\n"))
    assert [(name, each.units) for name, each in table.items()][:3] == [
        ("a", "m/s"),
        ("b", "kN-m"),
        ("c", "N-m/(rad/s)"),
    ]
    assert list(table)[3:] == ["p (min)", "p (max)"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("file\na.csv\nb.csv\n", ["file"]),
        ("x\n1\n2\n", ["x"]),
        ("t,m\n0,1\n", ["t", "m"]),
        (",x\n0,1\n1,3\n", ["column_1", "x"]),
        ("time,40,60,80\n0,1,2,3\n1,1,2,3\n", ["time", "40", "60", "80"]),
        ("time,gauge,bridge\ns,counts,raw\n0,1,2\n", ["time", "gauge", "bridge"]),
        ("case,x\n1,2\n2,2\nyawed,3\n", ["case", "x"]),
    ],
)
def test_unusual_headers(saved, text, names):
    assert list(winduq.read_table(saved(text))) == names


@pytest.mark.parametrize("blank", ["", "NAN", "n/a", "#DIV/0!", "*****", "-", "-999", "-9999.0", "-7999"])
@pytest.mark.parametrize("row", [0, 1, 2])
def test_missing_values(saved, blank, row):
    cells, expected = ["7.5", "8", "9"], [7.5, 8, 9]
    cells[row], expected[row] = blank, np.nan
    text = "time,speed\n" + "".join(f"{at},{cell}\n" for at, cell in enumerate(cells))
    np.testing.assert_array_equal(winduq.read(saved(text)).speed, expected)


def test_minus_999_is_data_in_a_load_that_passes_through_it(saved):
    def read(loads, **options):
        return winduq.read(saved("load\n" + "\n".join(map(str, loads))), **options)["load"].values

    assert read([-700, -850, -999, -1100, -900])[2] == -999
    assert np.isnan(read([-700, -300, 100, 400, -999, 500])[4])
    assert np.isnan(read([-700, -850, -999, -1100], missing=[-999])[2])
    assert read([1, -999, 2], missing=[])[1] == -999


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,b\n", "no rows"),
        ("1,2\n3,4\n", "line 1 holds values"),
        ("a,b\n1,2\n3,about 4\n5,6\n", "line 3: 'about 4' in the column 'b' is not a number"),
        ("a,b\n1,about 2\n3,4\n5,6\n", "line 2: 'about 2'"),
        ("file,b\nx,about 2\ny,4\nz,6\n", "line 2: 'about 2'"),
        ("a,b\n1,2\n3,4\n5", "line 4 has 1 fields.*cut off"),
        ("a,b\n1,2\n3,4,5\n5,6\n7,8\n", "line 3 has 3 fields"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", "fields|names each column"),
        ('a,b\n1,2\n3,"4\n5,6\n', "line 3 opens a quote"),
        ("a,a\n1,2\n", "two different columns named 'a'"),
        ('a,b\n1,"1,234"\n2,"2,500"\n', "'1,234' may be 1.234 or 1234"),
        ("day,b\n01/02/2024,1\n01/03/2024,2\n", "day or the month first"),
        ("day,b\n2024-02-28,1\n2024-02-29,1\n2024-02-30,2\n", "line 4: '2024-02-30' .* is not a date"),
        ("имя,b\nветер,1\n".encode("cp1251"), "unknown code page"),
        (b"PK\x03\x04rest", "xlsx workbook"),
    ],
)
def test_what_is_wrong_or_in_doubt_is_named(saved, text, message):
    with pytest.raises(InputError, match=f"table.csv.*(?:{message})"):
        winduq.read_table(saved(text))


@pytest.mark.parametrize("text", ["time\n03/05/2024 10:00\n03/05/2024 10:10", "day,time\n3/5/24,10:00\n3/5/24,10:10"])
def test_one_day_in_doubt_gives_intervals_and_no_date(saved, text):
    table = winduq.read_table(saved(text))
    assert (list(table), table.time.values.tolist(), table.time.units) == (["time"], [0, 600], "s")


def test_options_settle_doubts(saved):
    path = saved('день,b\n01/02/2024,"1,234"\n01/03/2024,"2,500"\n'.encode("cp1251"))
    table = winduq.read_table(path, encoding="cp1251", day_first=False, decimal=".")
    assert table["день"].values[1] == np.datetime64("2024-01-03")
    assert table.b.values.tolist() == [1234, 2500]
    assert list(winduq.read_table(saved("a,b\n1,2\nc,d\n3,4\n"), header=3)) == ["c", "d"]


def test_a_file_past_the_limit_is_refused_unread(saved):
    path = saved("a\n1\n")
    with path.open("r+b") as file:
        file.truncate(2**30)
    with pytest.raises(InputError, match="the limit is 512 MiB"):
        winduq.read(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("read", ["read", "read_table"])
def test_a_damaged_table_is_read_or_refused(saved, read):
    rng, refused = np.random.default_rng(1), 0
    sources = [each.encode() for each in SPELLINGS.values() if isinstance(each, str)]
    for source in sources * 10:
        damaged = np.frombuffer(source, "u1").copy()
        damaged[rng.integers(damaged.size, size=3)] = rng.choice(list(b'09 \n\r-e.,;:/"#(\xff\0'), 3)
        try:
            assert len(getattr(winduq, read)(saved(damaged.tobytes())))
        except InputError:
            refused += 1
    assert 0 < refused < 10 * len(sources)


def test_a_real_mast_with_day_first_dates_and_gaps(shared):
    table = winduq.read_table(shared / "data/met-mast/ten-minute.csv")
    assert table.sizes["row"] == 36_548
    assert table.date_time.values[0] == np.datetime64("2009-05-06T11:20")
    steps = np.diff(table.date_time.values) / np.timedelta64(1, "m")
    assert steps.min() == np.median(steps) == 10 < steps.max()
