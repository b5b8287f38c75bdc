"""One small data set in many forms must always give the same cascades."""

import datetime as dt
import gzip
import inspect
import io
import json
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import cascade_nb as cn
from cascade_nb.files.tables import CHOICES, LIMITS

pytestmark = pytest.mark.filterwarnings("error")

EVENTS = [
    ("kite", "Inés", 1),
    ("kite", "Omar", 3),
    ("kite", "Wen", 14),
    ("yoyo", "Omar", 1),
    ("yoyo", "Wen", 2),
    ("drum", "Wen", 2),
    ("drum", "Inés", 5),
]
FRAME = pd.DataFrame(EVENTS, columns=["cascade", "node", "time"])
WIDE = FRAME.pivot(index="node", columns="cascade", values="time")
PLAIN = FRAME.to_csv(index=False)
DAY_ZERO = pd.Timestamp("2023-05-20")


def read(content, **options):
    return cn.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def events(data):
    return sorted(data.to_frame().itertuples(index=False, name=None))


def long(header, row):
    return header + "\n" + "".join(row.format(c=c, n=n, t=t, i=i) + "\n" for i, (c, n, t) in enumerate(EVENTS))


def workbook(*sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def zipped(text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("events.csv", text)
        archive.writestr("__MACOSX/._events.csv", "\0")
    return content.getvalue()


FILES = {
    "columns reordered": long("Time,NODE,cascade", "{t},{n},{c}"),
    "R names and row names": long('"node_name" "event_time" "cascade_id"', '"{i}" "{n}" {t} "{c}"'),
    "index and extras": long(",userId,rating,itemId,year,user_age", "{i},{n},4.5,{c},{t},30"),
    "id beside name": long("trace,actor_id,actor_name,step", "{c},id-{n},{n},{t}"),
    "cascade by elimination": long("toy,person,t", "{c},{n},{t}"),
    "node by elimination": long("cascade,kid,time,weight", "{c},{n},{t},0.5"),
    "time by elimination": long("cascade,node,tau,remark", "{c},{n},{t},fine"),
    "other language": long("Produkt;Nutzer;Zeitpunkt", "{c};{n};{t},0"),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "double colons": PLAIN.replace(",", "::"),
    "aligned": FRAME.to_string(index=False),
    "padded": long("cascade , node , time", ' "{c}" , {n} ,  {t} '),
    "all quoted": FRAME.to_csv(index=False, quoting=1),
    "sep line": "sep=;\n" + PLAIN.replace(",", ";"),
    "trailing separator": long("cascade,node,time", "{c},{n},{t},"),
    "trailing separator in header": long("cascade,node,time,", "{c},{n},{t}"),
    "blank margin": long(",,,,\n,cascade,node,time,", ",{c},{n},{t},"),
    "title": "Toys, by user and date\nExported 2024-01-05, 12:00\n\n" + PLAIN,
    "title with a quote": '"Toys" of 2023\n' + PLAIN,
    "padded title": "Toys,,\nRows:,7,\n,,\n" + PLAIN,
    "comments": "# made by a script\n# seed 7, run 3, day 2\n" + PLAIN + "# the end\n",
    "numpy header": long("# cascade node time", "{c} {n} {t:.6e}"),
    "remark below": PLAIN + "\nSource: a survey\n",
    "padded remark below": PLAIN + ",,\nSource: a survey,,\n",
    "blank rows": PLAIN.replace("\n", "\n\n,,\n"),
    "files joined": PLAIN + PLAIN,
    "markdown fence": f"```csv\n{PLAIN}```",
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "doubled line ends": PLAIN.replace("\n", "\r\r\n"),
    "note over two lines": long("cascade,node,time,note", '{c},{n},{t},"one,\ntwo"'),
    "bare quote between tabs": long("cascade\tnode\ttime\ttext", '{c}\t{n}\t{t}\t"Well" said'),
    "never and repeats": PLAIN + "yoyo,Inés,NA\ndrum,Omar,inf\nkite,Inés,9\ndrum,Omar,\n",
    "survival flag": long("cascade,node,time,censored", "{c},{n},{t},0") + "yoyo,Inés,14,1\n",
    "counters": long("cascade,node,time", "{c},{n},Week {t}"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-le"),
    "gzip": gzip.compress(PLAIN.encode("utf-8-sig")),
    "zip": zipped(PLAIN),
    "parquet": FRAME.to_parquet(),
    "json records": FRAME.to_json(orient="records"),
    "json columns": FRAME.to_json(),
    "json lines": FRAME.to_json(orient="records", lines=True),
    "json cascades": json.dumps({name: WIDE[name].dropna().to_dict() for name in WIDE}),
    "workbook": workbook([["Read me first"]], [["Toys"], [], [None, *FRAME], *[[None, *row] for row in EVENTS]]),
    "node rows": WIDE.to_csv(),
    "node rows with a title": "Toys by child\n\n" + WIDE.to_csv(sep=";", decimal=",", na_rep="-"),
    "cascade rows": WIDE.T.to_csv(sep="\t", na_rep="NA"),
    "wide parquet": WIDE.to_parquet(),
    "infopath": "0,Inés\n1,Omar\n2,Wen\n\nkite;0,1,1,3,2,14\nyoyo;1,1,2,2\ndrum;2,2,0,5\n",
    "named pairs": "kite Inés,1 Omar,3 Wen,14\nyoyo Omar,1 Wen,2\ndrum Wen,2 Inés,5\n",
}


@pytest.mark.parametrize("name", FILES)
def test_forms_of_one_file(name):
    assert events(read(FILES[name])) == sorted(EVENTS)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (long("a,b,c", "{c},{n},{t}"), {"cascade_column": "A", "node_column": "b"}),
        (long("", "{n},{t},{c}"), {"cascade_column": 3, "node_column": "1"}),
        (long("", "{c} {n} {t}"), {"layout": "long"}),
        (long("item,user,first_date,last_date", "{c},{n},{t},20"), {"ignore_columns": "last_date"}),
        (PLAIN.replace(",", "~"), {"separator": "~"}),
        (PLAIN.encode("cp850"), {"encoding": "cp850"}),
        (WIDE.fillna(0).to_csv(), {"never": "0"}),
        (WIDE.fillna(15).to_csv(), {"never": 15}),
        (WIDE.to_csv(na_rep="not yet"), {"never": ["not yet"]}),
        (WIDE.rename_axis(index=None).to_csv(), {"layout": "node-rows"}),
        (WIDE.rename_axis(index="kid").assign(age=9).to_csv(), {"node_column": "kid", "ignore_columns": ["age"]}),
        (workbook([list(FRAME), ["a", "b", 1], ["a", "c", 2]], [list(FRAME), *EVENTS]), {"sheet": "sheet2"}),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, dict) else "",
)
def test_options_settle_the_rest(content, options):
    assert events(read(content, **options)) == sorted(EVENTS)


OBJECTS = {
    "frame": FRAME,
    "categories": FRAME.astype("category"),
    "nullable": FRAME.convert_dtypes(),
    "arrow": FRAME.convert_dtypes(dtype_backend="pyarrow"),
    "objects": FRAME.astype(object),
    "shuffled index": FRAME.sample(frac=1, random_state=0),
    "index of two levels": FRAME.set_index(["cascade", "node"]),
    "series": FRAME.set_index(["cascade", "node"]).time,
    "wide": WIDE,
    "wide, named only along the top": WIDE.rename_axis(index=None),
    "triples": EVENTS,
    "generator": (event for event in EVENTS),
    "named tuples": list(FRAME[["time", "node", "cascade"]].itertuples(index=False)),
    "records": FRAME.to_records(index=False),
    "array of objects": FRAME.to_numpy(),
    "dict of columns": FRAME.to_dict("list"),
    "dict of dicts": WIDE.to_dict(),
    "dict of series": {name: WIDE[name] for name in WIDE},
}


@pytest.mark.parametrize("name", OBJECTS)
def test_python_objects(name):
    assert events(cn.read(OBJECTS[name])) == sorted(EVENTS)


def test_an_array_needs_its_layout():
    with pytest.raises(cn.InputError, match="--layout"):
        cn.read(WIDE.to_numpy())
    assert cn.read(WIDE.to_numpy(), layout="node-rows").to_frame().iloc[0].tolist() == [0, 2, 2]
    assert cn.read(WIDE.to_numpy(), layout="cascade-rows").to_frame().iloc[0].tolist() == [0, 1, 1]


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(PLAIN.encode()))))
    assert events(cn.read("-")) == sorted(EVENTS)


@pytest.mark.parametrize("label", ["Zoë", "Straße", "O’Neil"])
def test_western_text_is_spelled_rightly_wherever_its_accents_stand(label):
    text = f"node,time,note\nAna,1,{'so ' * 70_000}\n{label},2,\n"
    assert label in read(text).nodes
    with pytest.warns(cn.CascadeWarning, match=f"Windows-1252.*{label}"):
        assert label in read(text.encode("cp1252")).nodes


PAGES = {
    "cp1251": "Анна Борис Иван Ольга",
    "cp1250": "Łódź Gdańsk Kraków Poznań Wrocław Białystok",
    "cp1254": "Ayşe Muğla Çağla İstanbul Eskişehir Aydın",
    "cp932": "東京のユーザー 大阪 田中 佐藤",
}


@pytest.mark.parametrize("encoding", PAGES)
def test_another_code_page_is_refused_and_a_lone_word_never_read_in_silence(encoding):
    labels = PAGES[encoding].split()
    content = ("node,time\n" + "".join(f"{label},{i}\n" for i, label in enumerate(labels))).encode(encoding)
    with pytest.raises(cn.InputError, match=r"not Unicode.*--encoding"):
        read(content)
    assert set(read(content, encoding=encoding).nodes) == set(labels)
    with pytest.raises((cn.InputError, cn.CascadeWarning), match="--encoding"):
        read(f"node,time\n{labels[0]},1\nBo,2\n".encode(encoding))


def test_a_sheet_that_excel_saved_in_germany():
    with pytest.warns(cn.CascadeWarning, match="Windows-1252.*Inés"):
        assert events(read(long("Cascade;Node;Time\r", "{c};{n};{t},0\r").encode("cp1252"))) == sorted(EVENTS)


SPELLINGS = ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%y", "%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%G-W%V-%u"]
SPELLINGS += ["%Y-%m-%dT%H:%M:%S.%f", "%m/%d/%Y %I:%M %p", "%A, %B %d, %Y", "%d/%m/%Y, %H:%M:%S", "%Y%m%dT%H%M%S"]
SPELLINGS += ["%Y%m%dT%H%M", "%H:%M %d/%m/%Y", "%B %d, %Y at %I:%M\u202f%p", "%d/%b/%Y:%H:%M:%S", "%d%b%Y:%H:%M:%S,000"]
ZONED = ["%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d 02:00+02:00", "%a %b %d %H:%M:%S +0000 %Y", "%Y-%m-%d %H:%M:%S UTC"]
ZONED += ["%a, %d %b %Y 01:00:00 CET", "%a %b %d %Y 01:00:00 GMT+0100 (Central European Time)"]
ZONED += ["%a %b %d 01:00:00 %Y +0100"]


@pytest.mark.parametrize("spelling", SPELLINGS + ZONED)
def test_date_spellings(spelling):
    dates = DAY_ZERO + pd.to_timedelta(FRAME.time, unit="D")
    data = read(FRAME.assign(time=dates.dt.strftime(spelling)).to_csv(index=False))
    expected = dates.dt.tz_localize("UTC") if spelling in ZONED else dates
    assert events(data) == sorted(FRAME.assign(time=expected).itertuples(index=False, name=None))


@pytest.mark.parametrize("per_second", [1, 1000, 10**6, 10**9])
def test_unix_times_in_any_unit(per_second):
    frame = FRAME.assign(time=(1_700_000_000 + 3600 * FRAME.time) * per_second)
    data = read(frame.to_csv(index=False))
    assert not data.discrete
    assert data.summary()["first_time"] == "2023-11-14 23:13:20+00:00"
    by_name, by_number = (cn.read(frame, step=step) for step in ("1h", 3600 * per_second))
    assert by_name.time.tolist() == by_number.time.tolist() == [0, 3, 0, 2, 13, 0, 1]


def test_times_that_are_not_text():
    dates = DAY_ZERO + pd.to_timedelta(FRAME.time, unit="D")
    columns = [dates, dates.dt.date, dates.dt.to_period("D"), dates.dt.tz_localize("Asia/Tokyo"), dates - DAY_ZERO]
    columns += [dates.astype("timestamp[us][pyarrow]"), dates.astype("category"), dates.astype("datetime64[s]")]
    for column in columns:
        assert (cn.read(FRAME.assign(time=column)).time / 86400).tolist() == [0, 3, 0, 2, 13, 0, 1]
    data = read(workbook([["node", "kite", "yoyo"], ["Inés", dt.date(2023, 5, 1), None], [7, "2023-05-03", "n/a"]]))
    assert (list(data.nodes), data.time.tolist()) == (["7", "Inés"], [0, 2 * 86400])


def test_a_change_of_summer_time_keeps_the_order():
    data = read("node,time\na,2023-10-29 02:30+02:00\nb,2023-10-29 02:10+01:00\n")
    assert (list(data.nodes[data.node]), data.time.tolist()) == (["a", "b"], [0, 2400])


def test_year_and_month_in_two_columns():
    assert read("state,month,year\nOhio,12,1990\nUtah,1,1991\n", step="1month").time.tolist() == [0, 1]


def test_labels_stay_as_typed():
    labels = ["NA", "007", "7", "7.0", "null", "True", "=1+1", "#tag", "1e3", "a", "A", "2024-01-01", "-"]
    text = "cascade,node,time\n" + "".join(f"{label},{label},{i}\n{label},NA,20\n" for i, label in enumerate(labels))
    data = read(text)
    assert list(data.nodes) == list(data.names) == sorted(labels)


def test_numbered_headings_are_a_header():
    assert list(read("cascade,10,20\nkite,1,2\nyoyo,3,1\n").nodes) == ["10", "20"]
    numbered = pd.DataFrame(np.arange(12).reshape(2, 6) % 7).to_csv(index=False)
    assert read(numbered, layout="cascade-rows").n_cascades == 2
    assert read(numbered, layout="cascade-rows", header=False, never=0).n_cascades == 3


def test_node_lists(tmp_path):
    (tmp_path / "nodes.txt").write_text("node\nInés\nOmar\nWen\nVan Dyke\n", encoding="utf-8")
    assert read(PLAIN, nodes=tmp_path / "nodes.txt").summary()["silent_nodes"] == 1
    assert read(WIDE.to_csv() + "Quiet,,,\n", nodes=tmp_path / "nodes.txt").summary()["silent_nodes"] == 2
    for content in (PLAIN, WIDE.to_csv()):
        with pytest.raises(cn.InputError, match=r"lacks 1 node.*'Wen'"):
            read(content, nodes=["Inés", "Omar"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n\n", "empty"),
        ("cascade,node,time\n", "empty"),
        ("cascade,node,time\nkite,Wen,\n", "empty"),
        (PLAIN + "drum,Om", "Line 9 .* cut off"),
        (PLAIN + "\ndru", "Line 10 .* cut off"),
        (PLAIN + "drum,Omar,1,5\n", "Line 9 has 4 cells"),
        (PLAIN.replace("1\n", "1,,\n"), "Line 2 has 5 cells"),
        (PLAIN + "drum,,4\n", "Line 9.* no node"),
        (PLAIN + "drum,Omar,2024-01-01\n", "Line 9.*'2024-01-01' is not a number"),
        (long("cascade,node,time,note", '{c},{n},{t},"a\nb"') + "drum,Omar,late,\n", "Line 16.*'late'"),
        (long("cascade,node,time", "{c},{n},2023-02-{t:02}") + "drum,Omar,2023-02-30\n", "Line 9.*'2023-02-30'"),
        (long("cascade,node,time", "{c},{n},2023-02-{t:02}") + "drum,Omar,now\n", "Line 9.*'now'"),
        (long("cascade,node,time", "{c},{n},2023-02-{t:02}") + "drum,Omar,2023-0", "Line 9.*'2023-0'"),
        (long("cascade,node,time", "{c},{n},2023-02-{t:02}") + "drum,Omar,2023-02", "Line 9.*'2023-02'"),
        ("node,time\na,13/01/2023\nb,01/13/2023\n", "day and month"),
        ("node,time\na,01/02/23\nb,03/02/23\n", "day and month"),
        ("node;time\na;950\nb;1.200\n", "--decimal"),
        ("node,time\na,True\nb,False\n", "Line 2.*'True'"),
        (long("x,y,z", "{c},{n},{t}"), "'x', 'y', 'z'.*--cascade-column, --node-column"),
        (long("", "{c},{n},{t}"), "--cascade-column, --node-column"),
        ("1,2,3,4\n2,1,4,3\n", "--layout node-rows"),
        ("state,year,lottery\na,1990,0\na,1991,1\nb,1990,1\n", "'lottery'.*--cascade-column"),
        ("source,target\na,b\nb,c\n", "'source', 'target'"),
        ("node,kite,kite\na,1,2\nb,2,1\n", "twice.*'kite'"),
        ("node,kite,yoyo\na,1,2\nb,2\n", "Line 3 .* cut off"),
        ("0,a\n1,b\n\n0,1,1,2\n1,1,0,", "Line 5 .* cut off"),
        ("a 1,b 2\nb 1,a 3\nb 1,a", "Line 3 .* cut off"),
        (workbook([list(FRAME), *EVENTS], [list(FRAME), *EVENTS]), "--sheet"),
        (workbook([list(FRAME), *EVENTS])[:-50], "cut off"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "binary",
)
def test_refusals_name_the_cause(content, message):
    with pytest.raises(cn.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("shift", "code"), [(1990, 0), (0, 0), (0, -1), (0, 999), (0, 7), (1990, 9999), (1_700_000_000, 0)]
)
def test_likely_codes_for_never_are_named(shift, code):
    rng = np.random.default_rng(0)
    times = np.where(rng.random((30, 10)) < 0.4, np.nan, shift + rng.integers(1, 7, (30, 10)))
    coded = np.nan_to_num(times, nan=code)
    with pytest.raises(cn.InputError, match=f"--never {code}\\b"):
        cn.read(coded, layout="cascade-rows")
    assert cn.read(coded, layout="cascade-rows", never=code).n_events == (times > 0).sum()
    assert cn.read(coded, layout="cascade-rows", never="none").n_events == times.size


CODED = "cascade,node,time\na,k,1991\na,m,1992\na,p,9999\nb,m,1990\nb,k,1994"


@pytest.mark.parametrize("layout", ["long", "node-rows"])
def test_a_likely_code_stands_only_in_a_table_that_we_marked(layout, tmp_path):
    with pytest.raises(cn.InputError, match="--never 9999"):
        read(CODED)
    cn.write_cascades(data := read(CODED, never="none"), tmp_path / "a.csv", layout)
    assert events(cn.read(tmp_path / "a.csv")) == events(data) and data.n_events == 5


def test_netinf_text_with_a_likely_code_says_how_to_read_it(tmp_path):
    data = read(CODED.replace("\na,", "\n0,").replace("\nb,", "\n1,"), never="none")
    with pytest.warns(cn.CascadeWarning, match="read it with --never none"):
        cn.write_cascades(data, tmp_path / "a.txt", "netinf")


def test_a_column_of_another_quantity_is_refused():
    table = pd.DataFrame(1990 + np.arange(20).reshape(4, 5), index=pd.Index(list("abcd"), name="state"))
    with pytest.raises(cn.InputError, match=r"'acres'.*--ignore-columns"):
        cn.read(table.assign(acres=[50_000, 90_000, 70_000, 30_000]))


def test_limits(monkeypatch, tmp_path):
    with pytest.raises(cn.InputError, match="times its size"):
        read(gzip.compress(bytes(2**23)) * 12)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(3 * 2**30)
    with pytest.raises(cn.InputError, match="bytes, which is the limit"):
        cn.read(tmp_path / "huge.csv")
    with pytest.raises(cn.InputError, match="steps, and the limit"):
        read("node,time\na,0\nb,1700000000\n", times="steps")
    for what, content in [("events", PLAIN), ("cells", FILES["parquet"]), ("workbook cells", FILES["workbook"])]:
        with monkeypatch.context() as patch, pytest.raises(cn.InputError, match=f"more than 5 {what}"):
            patch.setitem(LIMITS, what, 5)
            read(content)


def test_the_reference_lists_every_option():
    page = (Path(__file__).parents[1] / "nbs/files/read.ipynb").read_text(encoding="utf-8")
    flags = [f"--{name.replace('_', '-')}" for name in list(inspect.signature(cn.read).parameters)[1:]]
    choices = [choice for allowed in CHOICES.values() for choice in allowed]
    assert [word for word in flags + choices if f"`{word}`" not in page] == []


@pytest.mark.parametrize("listing", ["expected", "expected_harder", "expected_exports", "expected_networks"])
def test_public_files(shared, listing):
    """Each case lists its fair outcomes between bars: counts, or the words of a refusal."""
    for case in pd.read_csv(shared / f"inputs/{listing}.csv", keep_default_na=False).to_dict("records"):
        path, fair, words = shared / case["file"], case["expected"].split("|"), case.get("options", "").split()
        options = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
        try:
            with warnings.catch_warnings(action="ignore", category=cn.CascadeWarning):
                found = cn.read_network(path) if listing == "expected_networks" else cn.read(path, **options)
        except cn.InputError as error:
            said = str(error).replace(str(path), "").lower()
            refusals = [outcome[6:].split() for outcome in fair if outcome.startswith("error:")]
            assert any(all(word in said for word in needed) for needed in refusals), error
            continue
        if listing == "expected_networks":
            assert f"{len(found)}/{found.number_of_edges()}" in fair, path.name
        else:
            assert "{cascades}/{nodes}/{events}".format(**found.summary()) in fair, path.name
            assert ">".join(map(str, found.nodes[found.node[:9]])).startswith(case.get("first", "")), path.name


@pytest.mark.parametrize(("lengths", "repeats"), [([50, 50, 50], "keep"), ([50, 40, 30], None)])
def test_trains_of_sample_numbers_need_not_be_in_order(lengths, repeats):
    rng = np.random.default_rng(0)
    data = cn.read(
        {node: rng.integers(10**6, size=count) for node, count in zip("abc", lengths, strict=True)}, repeats=repeats
    )
    assert data.repeats and np.bincount(data.node).tolist() == lengths
