"""Files that invite a wrong reading give the right events, or a message that names the cause."""

import datetime as dt
import io
import json
import warnings
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import cascade_nb as cn

pytestmark = pytest.mark.filterwarnings("error")

EVENTS = [("drum", "Inés", 1995), ("drum", "Wen", 1992), ("kite", "Inés", 1991), ("kite", "Omar", 1993)]
EVENTS += [("kite", "Wen", 1994), ("yoyo", "Omar", 1991), ("yoyo", "Wen", 1992)]
FRAME = pd.DataFrame(EVENTS, columns=["cascade", "node", "time"])
WIDE = FRAME.pivot(index="node", columns="cascade", values="time").astype("Int64").rename_axis("state").reset_index()
BORN = {"Inés": "1950-07-19", "Omar": "1948-02-23", "Wen": "1961-11-30"}
YEARS = range(1990, 1997)


def read(content, **options):
    return cn.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def events(data):
    return sorted(data.to_frame().itertuples(index=False, name=None))


def long(header, row):
    rows = (row.format(c=c, n=n, t=t, i=i, j=13 + 5 * i % 7, b=BORN[n]) for i, (c, n, t) in enumerate(EVENTS))
    return "\n".join([header, *rows])


def wide(**columns):
    return WIDE.assign(**columns).to_csv(index=False)


def policy_panel(cell, **columns):
    rows = [
        (row.state, year, *(cell(year, t) for t in row[2:])) for row in WIDE.fillna(9999).itertuples() for year in YEARS
    ]
    return (
        pd.DataFrame(rows, columns=["state", "year", *WIDE.columns[1:]], dtype=object)
        .assign(**columns)
        .to_csv(index=False)
    )


def status_panel(name, before, now, after):
    times = WIDE.fillna(9999).melt("state").to_numpy()
    rows = [(c, n, year, before if year < t else now if year == t else after) for n, c, t in times for year in YEARS]
    return (
        pd.DataFrame(rows, columns=["cascade", "node", "time", name]).sample(frac=1, random_state=0).to_csv(index=False)
    )


def stata(frame, **options):
    frame.to_stata(content := io.BytesIO(), write_index=False, **options)
    return content.getvalue()


def workbook(rows, stored=None):
    """`stored` is the value that is put beside each formula."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(content := io.BytesIO())
    with zipfile.ZipFile(content) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            xml = old.read(name)
            for empty in (b"<v />", b"<v/>", b"<v></v>") if stored else ():
                xml = xml.replace(empty, b"<v>%s</v>" % stored)
            new.writestr(name, xml)
    return changed.getvalue()


def ods(rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    sheet = f'<office:body><office:spreadsheet><table:table table:name="A">{body}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{sheet}</office:body></office:document-content>"
        )
    return content.getvalue()


RECORDS = FRAME.to_dict("records")
RIGHT = {
    "birth date": long("outbreak,patient,date_of_birth,onset", "{c},{n},{b},{t}"),
    "birth date beside a plain year": long("outbreak,patient,BirthDate,year", "{c},{n},{b},{t}"),
    "coding date": long("policy,state,adoption_year,date_coded", "{c},{n},{t},2021-06-{j}"),
    "date of last update": long("policy,state,year,last_updated", "{c},{n},{t},2021-06-{j}"),
    "event word alone": long("policy,state,enacted,entry_date", "{c},{n},{t},2021-06-{j}"),
    "a time that is a measurement": long("item,user,watch_time,timestamp", "{c},{n},{j},{t}"),
    "a date that describes the node": long("item,user,signup_date,year", "{c},{n},{b},{t}"),
    "constant column": long("experiment,post,user,time", "first,{c},{n},{t}"),
    "process log": long("case:concept:name,concept:name,time:timestamp,case:owner", "{c},{n},{t},desk"),
    "row numbers called id": long("id,toy,state,year", "{i},{c},{n},{t}"),
    "units below a long header": long("cascade,node,time\nname,name,year", "{c},{n},{t}"),
    "questions below a long header": long("cascade,node,time\nWhich toy?,Who are you?,In what year?", "{c},{n},{t}"),
    "ids of states": wide(fips=[6, 17, 48], state_no=[5, 13, 43], icpsr=[71, 21, 49]),
    "ids with gaps": wide(state_fips=[6, None, 48], stateno=[5, 13, None]),
    "ids that look like years": wide(fips=["02013", "02016", "02020"]),
    "notes that mention years": wide(notes=["", "see 1994", ""], law=["Act of May 1991", "", ""]),
    "footnotes": wide(kite=["1991*", "1993 [a]", "1994†"]),
    "footnotes in brackets": wide(kite=["1991 (1)", "1993(b)", "1994"]),
    "descriptions below the header": wide().replace(
        "\n", "\nState name,Year of the drum,Kite day,Yoyo in schools\n", 1
    ),
    "outcomes in words": long("policy,state,year,status", "{c},{n},{t},adopted") + "\ndrum,Omar,1999,not adopted",
    "json by row": FRAME.to_json(orient="index"),
    "units and notes": wide().replace("\n", "\nunit,year,year,year\nnote,any size,with a tail,wooden\n", 1),
    "units of some columns": wide().replace("\n", "\n,,AD,\n", 1),
    "a column with exponents": wide(kite=["1.991e3", "1.993e+03", "1.994E3"]),
    "groups above the header": ",Loud,Quiet,\n" + wide(),
    "pandas' header of two levels": FRAME.pivot(index="node", columns="cascade").to_csv(),
    "panel": policy_panel(lambda year, t: int(year >= t)),
    "panel with exponents": policy_panel(lambda year, t: f"{year >= t:.0e}"),
    "panel of single years": policy_panel(lambda year, t: int(year == t)),
    "panel blank after adoption": policy_panel(lambda year, t: "" if year > t else int(year == t)),
    "panel of ticks": policy_panel(lambda year, t: 1 if year >= t else ""),
    "panel with covariates": policy_panel(
        lambda year, t: year >= t, south=[1] * 7 + [0] * 14, people=range(900, 921), governor=list("DDRRRDD" * 3)
    ),
    "stages": status_panel("status", "S", "I", "R"),
    "recovered between two looks": status_panel("status", "S", "R", "R").replace("1996,R", "1996,I", 1),
    "stages in words": status_panel("state", "Susceptible", "Exposed", "Infectious"),
    "stages in numbers": status_panel("status", 0, 1, 2),
    "stages in numbers, called state": status_panel("state", 0, 1, 2),
    "stages of an enumeration": status_panel("state", "State.SUSCEPTIBLE", "State.INFECTED", "State.RESISTANT"),
    "one unnamed state": status_panel("y", 0, 1, 1),
    "stata": stata(FRAME, version=118),
    "old stata": stata(FRAME.astype({"node": "category"}), version=114),
    "stata years": stata(FRAME.assign(time=pd.to_datetime(FRAME.time.astype(str))), convert_dates={"time": "ty"}),
    "ods": ods([list(FRAME), *EVENTS]),
    "split json": FRAME.to_json(orient="split"),
    "split json, wide": WIDE.set_index("state").rename(columns=str).reset_index().to_json(orient="split"),
    "table json": FRAME.to_json(orient="table"),
    "lists that are not used": json.dumps([row | {"tags": ["a", "b"], "extra": {"x": [1]}} for row in RECORDS]),
    "dicts in json": json.dumps(
        [{"item": c, "user": {"id": len(n) + ord(n[0]), "name": n}, "t": t} for c, n, t in EVENTS]
    ),
    "dicts in parquet": FRAME.assign(node=[{"name": n} for n in FRAME.node]).to_parquet(),
    "lists of cascades": FRAME.groupby(["node", "time"])
    .agg(hashtags=("cascade", list))
    .reset_index()
    .to_json(orient="records"),
    "lists of nodes and times": FRAME.groupby("cascade").agg(nodes=("node", list), times=("time", list)).to_parquet(),
    "lists as text": FRAME.groupby(["node", "time"]).agg(hashtags=("cascade", list)).to_csv(),
    "lists of times as text": FRAME.groupby("cascade").agg(nodes=("node", list), times=("time", list)).to_csv(),
    "dicts as text": FRAME.assign(node=[{"name": n, "likes": i} for i, n in enumerate(FRAME.node)]).to_csv(),
    "lists of events": json.dumps(
        [{"cascade": c, "events": rows[["node", "time"]].to_dict("records")} for c, rows in FRAME.groupby("cascade")]
    ),
    "wide records": WIDE.to_json(orient="records"),
    "wide json by column": WIDE.to_json(),
    "a column for each stage": status_panel("S,I,R", "1,0,0", "0,1,0", "0,0,1").replace('"', ""),
    "a column that turns off": status_panel("susceptible", 1, 0, 0),
    "stages in short": status_panel("health", "sus", "inf", "rec"),
    "numbered stages of a disease": status_panel("disease_state", 0, 1, 2),
    "spanish": long("brote,paciente,fecha_nacimiento,inicio_sintomas", "{c},{n},{b},{t}"),
    "a formula that is not used": workbook([[*FRAME, "check"], *[[*row, "=1+1"] for row in EVENTS]], b"0"),
    "escaped line end": workbook(
        [list(FRAME), *[[c, f"{n}_x000D_", t] for c, n, t in EVENTS], ["drum", "Omar", "#N/A"]]
    ),
}
RIGHT |= {
    "regions of states": policy_panel(lambda year, t: int(year >= t), region=["S"] * 7 + ["W"] * 14),
    "two kinds of user": long("item,user,parent_user,time", "{c},{n},u{i},{t}"),
}


@pytest.mark.parametrize("name", RIGHT)
def test_read_without_help(name):
    assert events(read(RIGHT[name])) == EVENTS


REFUSED = {
    "population": (wide(population=[4_810_000, 733_000, 90_000]), "'population'.*--ignore-columns"),
    "dates of birth in a wide table": (wide(dob=list(BORN.values())), "'dob'.*--ignore-columns"),
    "two dates": (long("item,user,date,onset", "{c},{n},2021-06-{j},{t}"), "'date', 'onset'.*--time-column"),
    "an unknown date": (long("item,user,checked_date,year", "{c},{n},2021-06-{j},{t}"), "'checked_date', 'year'"),
    "years with no telling name": (long("law,state,review_date,effective", "{c},{n},2021-06-{j},{t}"), "'effective'"),
    "marks on a column of steps": ("user,a,b,c\nk,1,2^,3\nm,2,1^,\np,3,,1", "column 'b'.*--ignore-columns"),
    "ticks under our corner": ("node,tea,jazz\nk,1,0\nm,0,1\np,1,1", "0 or 1"),
    "only a birth date": (long("item,user,date_of_birth", "{c},{n},{b}"), "--time-column"),
    "id or hospital": ("id,date,hospital\nk,1,North\nm,2,North\np,2,Quay\nq,5,Quay", "'id', 'hospital'"),
    "a transfer": (
        "patient,onset,ward_school\n" + "".join(f"p{i % 19},{i},w{i % 2}\n" for i in range(20)),
        "'ward_school'",
    ),
    "remarks among years": (wide(kite=["c. 1991", "1993 (repealed)", "1994?"]), "column 'kite'.*c. 1991"),
    "thousands among steps": ("state,a,b,x\nk,1,2,5000\nm,2,,7000\np,3,1,900", "'x'.*--ignore-columns"),
    "zeros and ones": ("user,a,b\nk,1,0\nm,0,1\np,1,NA", "0 or 1"),
    "ticks": ("user,a,b\nk,1,\nm,,1\np,1,1", "0 or 1"),
    "unknown states": (status_panel("mood", "calm", "cross", "cross"), "every time.*'mood'"),
    "a measured series": (policy_panel(lambda year, t: 2 * year + t), "every time"),
    "a covariate that switches": (policy_panel(lambda year, t: int(year >= t), poll=[0, 1, 0] * 7), "'poll' turns on"),
    "an odd cell in a panel": (RIGHT["panel"].replace("1990,0", "1990,about 0", 1), "Line 2, column 'drum'"),
    "formulas with no value": (workbook([list(FRAME), ["a", "b", 1], ["a", "c", "=1+1"]]), "Row 3.*no stored value"),
    "formulas stored as 0": (
        workbook([["node", "a", "b"], ["k", 1, "=1+1"], ["m", 2, "=2+1"]], b"0"),
        "no stored value",
    ),
    "a formula as a label": (workbook([list(FRAME), ["a", "b", 1], ["a", "=A2", 2]], b"0"), "formula"),
    "a failed look-up": (workbook([list(FRAME), ["a", "b", 1], ["a", "#N/A", 2]]), "'#N/A'"),
    "ids rounded by a sheet": (workbook([list(FRAME), ["a", 1.5e18, 1], ["a", 1.6e18, 2]]), "rounded"),
    "ids rounded in text": ("node,time\n1.5E+18,1\n1.6E+18,2", "rounded"),
    "ids rounded as floats": (FRAME.assign(node=1.5e18 + np.arange(7)).to_parquet(), "rounded"),
    "an unnamed quantity": (wide(x1=[48.5, 7.25, 9.0]), "'x1'.*--ignore-columns"),
    "a user in a process log": (long("case_id,user,activity,time", "{c},{n},u{i},{t}"), "'user', 'activity'"),
    "a policy called event": (RIGHT["panel"].replace("kite", "event"), "'drum', 'event', 'yoyo'"),
    "a column of ticks": ("user,female,a,b\nk,0,2,3\nm,1,,2\np,0,4,\nq,1,3,5", "'female' is unlike"),
    "two cascades": ("topic,tweet_id,user,time\nA,x,k,1\nA,x,m,2\nA,y,k,3\nA,y,p,4\nB,z,m,1\nB,z,k,2", "'tweet_id'"),
    "one time or three": ("user,leap_year,a,b\nk,1,,2\nm,4,1,\np,,2,3\nq,2,3,3", "'leap_year'.*--layout"),
    "a policy named like a time": (wide().replace("kite", "summer_time"), "'summer_time'.*--layout node-rows"),
    "two cascades named like times": ("node,date,week\nk,1,3\nm,2,1\np,4,", "'date'.*--layout node-rows"),
    "a trait of a line list": ("case_no,onset,strain\nk,1,x\nm,2,x\np,2,y\nq,4,y", "'strain', or no column"),
    "a date with no name": (
        "item,user,date,fell_ill\nx,k,2024-05-13,2024-03-14\nx,m,2024-05-14,2024-03-13",
        "'fell_ill'",
    ),
    "a period": (
        policy_panel(lambda year, t: int(year >= t), late=[0, 0, 0, 1, 1, 1, 1] * 3),
        "'late' turns on for all",
    ),
    "ticks with totals": ("user,a,b,total\nk,1,0,1\nm,1,1,2\np,0,1,1\nTotal,2,2,4", "'total'.*--ignore-columns"),
    "months as decimals": ("node,time\na,1998.07\nb,1998.10", "--date-format %Y.%m"),
    "two units of Unix time": ("node,time\na,1700000000\nb,1700000000500", "seconds and milliseconds"),
    "an area with some values like years": (wide(area_km2=[1800, 52000, 1950]), "'area_km2'.*--ignore-columns"),
    "dates of coding in a wide table": (wide(date_coded=list(BORN.values())), "'date_coded'.*--layout"),
    "immune from the start": (RIGHT["stages"].replace("drum,Omar,1990,S", "drum,Omar,1990,R"), "--layout panel"),
    "two runs that are not told apart": (
        "node,time,rep,status\n"
        + "".join(f"{n},{t},{r},{'SI'[t > r]}\n" for n in "km" for t in range(3) for r in (0, 1)),
        "two rows for one time.*--cascade-column",
    ),
    "pairs under marks that we do not know": ("k;1 m;2\nm;1 p;3", "--node-column"),
    "lines that begin alike": ("x k:1 m:2\nx m:1 p:3", "Several lines begin with 'x'"),
    "a seed on some lines": ("9 4 0,7 60\n7 0,4 60", "Line 2 does not pair .* as the others do"),
    "netinf's edges": ("0,k\n1,m\n2,p\n\n0,1\n1,2\n2,0\n0,2", "file of edges.*--layout netinf"),
    "a code for never": ("node,time\na,1991\nb,1992\nc,1994\nd,9999", "--never 9999"),
    "ndlib's trends": ('[{"trends": {"node_count": {"0": [3, 2]}}}]', "NDlib"),
    "a cut xes log": ('<log><trace><event><string key="concept:name"', "XES"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refused_by_name(name):
    with pytest.raises(cn.InputError, match=REFUSED[name][1]):
        read(REFUSED[name][0])


@pytest.mark.parametrize("name", ["school", "hospital", "income", "zip"])
def test_a_cascade_may_be_named_like_something_else(name):
    assert list(read(wide().replace("kite", name)).names) == sorted(["drum", name, "yoyo"])


@pytest.mark.parametrize("name", ["story", "policy", "summer_time"])
def test_a_policy_of_a_panel_may_be_named_like_a_role(name):
    assert list(read(RIGHT["panel"].replace("kite", name)).names) == sorted(["drum", name, "yoyo"])


def test_such_a_cascade_may_have_a_code_for_never():
    with warnings.catch_warnings(action="ignore", category=cn.CascadeWarning):
        assert "school" in read(wide(school=[1991, 1992, 3000])).names


def test_labels_with_slashes_need_not_be_paths():
    text = long("cascade,node,time", "{c},site/{n},{t}")
    assert list(read(text).nodes) == ["site/Inés", "site/Omar", "site/Wen"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,user,t\nx,Wen,1\nx,Omar,2\ny,WEN,1\ny,Omar.,3", "kept apart: 'Omar', 'Omar.', 'WEN', 'Wen'"),
        ("10 11,1 12,2 13,4\n11 12,1 13,2\n10 12,2 13,3", "no time begins 3 lines"),
    ],
)
def test_a_doubt_is_spoken(text, message):
    with pytest.warns(cn.CascadeWarning, match=message):
        read(text)


@pytest.mark.parametrize(
    ("unit", "parts", "days"), [("quarter", "Q4 1", 92), ("week", "52 1", 7), ("month", "December Jan", 31)]
)
def test_a_year_is_joined_to_its_part(unit, parts, days):
    data = read("state,year,{}\nk,2018,{}\nm,2019,{}".format(unit, *parts.split()))
    assert data.to_frame().time.diff().iloc[1] == pd.Timedelta(days=days)


@pytest.mark.parametrize(
    ("text", "nodes", "gap"),
    [
        ("New York 0,Ohio 2\nOhio 1,New York 3", ["New York", "Ohio"], 2),
        ("New York,0;Ohio,2\nOhio,1;New York,3", ["New York", "Ohio"], 2),
        ("http://k.org,1 http://m.org,3\nhttp://m.org,1 http://k.org,3", ["http://k.org", "http://m.org"], 2),
        ("k,1:30 m,2:00\nm,0:10 k,0:40", ["k", "m"], 1800),
    ],
)
def test_other_marks_may_stand_inside_a_pair(text, nodes, gap):
    data = read(text)
    assert (list(data.nodes), np.diff(data.time)[::2].tolist()) == (nodes, [gap, gap])


def test_pairs_below_a_title():
    assert events(read("Adoptions, by toy\n\nk,1 m,2\nm,1 p,3")) == events(read("k,1 m,2,\nm,1 p,3,"))


WRITTEN = {
    "all at one step": {"tea": {"k": 1, "m": 1}, "jazz": {"m": 1, "p": 1}},
    "two steps, with a gap": {"tea": {"k": 0, "m": 1, "p": 1}, "jazz": {"m": 0, "p": 1}},
    "two steps, with no gap": {"tea": {"k": 0, "m": 1, "p": 1}, "jazz": {"k": 1, "m": 0, "p": 1}},
    "labels like ids": {"fips": {"id": 5, "k": 1, "m": 2}, "x_no": {"id": 3, "k": 4, "m": 1}},
    "starts far apart": {c: {"k": t, "m": t + 3, "p": t + 1} for c, t in zip("abc", (1532, 620, 1758), strict=True)},
}


@pytest.mark.parametrize("layout", ["node-rows", "cascade-rows"])
@pytest.mark.parametrize("name", WRITTEN)
def test_a_wide_table_that_we_wrote_opens_without_options(name, layout, tmp_path):
    with warnings.catch_warnings(action="ignore", category=cn.CascadeWarning):
        cn.write_cascades(data := cn.read(WRITTEN[name]), path := tmp_path / "wide.csv", layout)
        assert events(cn.read(path)) == events(data)


def test_ticks_can_be_declared_steps():
    assert read(REFUSED["zeros and ones"][0], times="steps").n_events == 5


@pytest.mark.parametrize(
    "header",
    ["case_id,onset_date,sex,age", "patient,onset,hospital,age", "name,onset,sex,age", "id,onset,sex,ward_school"],
)
def test_a_line_list_is_one_outbreak(header):
    with warnings.catch_warnings(action="ignore", category=cn.CascadeWarning):
        data = read(header + "".join(f"\nP{i},2024-03-{11 + i},{'FM'[i % 2]},{20 + i // 2}" for i in range(6)))
    assert (data.n_cascades, list(data.nodes)) == (1, [f"P{i}" for i in range(6)])


def test_a_year_beside_its_date_is_no_rival():
    data = read("user,order_date,year,hour\na,2023-12-30 09:00,2023,9\nb,2024-01-02 07:00,2024,7")
    assert data.time.tolist() == [0, 70 * 3600]


def test_a_panel_is_watched_to_its_last_row():
    assert (read(RIGHT["panel of single years"]).window == 1996 - np.array([1992, 1991, 1991])).all()
    for name in ("stages", "panel"):
        assert events(read(RIGHT[name], end=1992)) == [event for event in EVENTS if event[2] <= 1992]


def test_long_ids_beside_a_null_stay_apart():
    ids = [1_500_000_000_000_000_001, 1_500_000_000_000_000_002, None]
    columns = {"node": ids, "time": [1, 2, None]}
    parquet.write_table(pa.table(columns), content := io.BytesIO())
    records = [{"node": node, "time": time} for node, time in zip(*columns.values(), strict=True)]
    split = {"columns": list(columns), "data": [list(row.values()) for row in records]}
    for form in (content.getvalue(), *map(json.dumps, (columns, records, split))):
        assert read(form).nodes.tolist() == ids[:2]
    pd.testing.assert_index_equal(cn.read(pa.table(columns)).nodes, pd.Index(ids[:2]))


def test_the_year_9999_means_never():
    times = pa.array([dt.datetime(2024, 3, 1), dt.datetime(2024, 3, 2), dt.datetime(9999, 12, 31)])
    parquet.write_table(
        pa.table({"node": list("abc"), "time": times}), file := io.BytesIO(), use_deprecated_int96_timestamps=True
    )
    assert read(file.getvalue()).time.tolist() == [0, 86400]


@pytest.mark.parametrize(
    ("cells", "dates"),
    [
        (["1998m3", "1998m11"], ["1998-03-01", "1998-11-01"]),
        (["1998q2", "1999Q1"], ["1998-04-01", "1999-01-01"]),
        (["1998h2", "1999h1"], ["1998-07-01", "1999-01-01"]),
        (["1998w2", "1998w10"], ["1998-01-08", "1998-03-05"]),
        (["05mar1998", "17NOV1998"], ["1998-03-05", "1998-11-17"]),
    ],
)
def test_the_dates_of_stata(cells, dates):
    assert read(f"node,time\na,{cells[0]}\nb,{cells[1]}").to_frame().time.tolist() == list(map(pd.Timestamp, dates))


@pytest.mark.parametrize("cells", [("0:01:20", "0:04:20"), ("80s", "4min 20s"), pd.to_timedelta([80, 260], "s")])
def test_durations_take_a_step_with_a_unit(cells):
    assert cn.read(pd.DataFrame({"node": ["a", "b"], "time": cells}), step="1min").time.tolist() == [0, 3]


def test_a_span_finer_than_the_clock_is_refused():
    days = "node,time\na,2024-03-01\nb,2024-03-04"
    for option in ({"horizon": 30}, {"horizon": "30"}, {"horizon": "6h"}, {"step": 7}):
        with pytest.raises(cn.InputError, match=r"whole days\. Give a unit"):
            read(days, **option)
    data = read(days, horizon=4 * 86400)
    assert data.window.tolist() == [4 * 86400] and "--horizon 345600 means 4 days" in data.describe()


LISTED = [(0, "4", 0), (0, "7", 60), (0, "9", 180), (1, "4", 60), (1, "7", 0)]


@pytest.mark.parametrize(
    "text", ["9 4 0,7 60,9 180\n9 7 0,4 60", "9 4,0 7,60 9,180\n9 7,0 4,60", "9,4 0,7 60,9 180\n9,7 0,4 60"]
)
def test_a_seed_with_no_time_is_left_out_aloud(text):
    with pytest.warns(cn.CascadeWarning, match="no time begins 2 lines"):
        assert events(read(text)) == LISTED


def test_retweet_paths_end_in_the_node():
    paths = ["4:0 4/7:60 4/7/9:180", "7:0 7/4:60"]
    for mark in ("/", ">", "->", "|"):
        assert events(read("\n".join(paths).replace("/", mark))) == LISTED
    for date in ("1700000000", "1993-01-01"):
        data = read(f"a\t4\t{date}\t3\t{paths[0]}\n\nb\t7\t{date}\t2\t{paths[1]}")
        assert events(data) == [("ab"[c], node, time) for c, node, time in LISTED]
    assert list(read("x.org/a,1 x.org/b,2\nx.org/b,1 x.org/a,3").nodes) == ["x.org/a", "x.org/b"]


def test_an_xes_log():
    names = '<string key="concept:name" value="{}"/><string key="org:resource" value="{}"/>'
    event = ("<event>" + names + '<date key="time:timestamp" value="2024-03-1{}T09:00:00Z"/></event>').format
    trace = f'<trace><string key="concept:name" value="t"/>{event("file", "Wen", 1)}{event("pay", "Omar", 3)}</trace>'
    data = read(f'<?xml version="1.0" encoding="UTF-8"?>\n<log xmlns="http://www.xes-standard.org/">{trace}</log>')
    assert (list(data.names), list(data.nodes), data.time.tolist()) == (["t"], ["file", "pay"], [0, 2 * 86400])


def test_ndlib_iterations():
    changes = [{0: 1, 1: 0, 2: 0}, {}, {1: 1, 0: 2}, {}]
    run = [{"iteration": i, "status": status, "node_count": {}} for i, status in enumerate(changes)]
    assert cn.read([run, run]).step_matrix().tolist() == [[0, 2, 32767]] * 2
    data = read(json.dumps(run))
    assert (events(data), data.n_nodes, data.window.tolist()) == ([(0, "0", 0), (0, "1", 2)], 3, [3])


VERTICES = '*Network toys\n% a comment\n*Vertices 4\n1 "a"\n2 "b" 0.5 0.5\n3 "c"\n4 "d"\n'
NETWORKS = {
    VERTICES + "*Arcslist\n1 2 3\n2 3": "ab ac bc",
    VERTICES + "*Edgeslist\n1 2 3": "ab ac ba ca",
    VERTICES + '*Arcs :1 "advice"\n1 2 1\n*Arcs :2 "loans"\n1 2 1\n3 4 2': "ab cd",
    VERTICES + "*Arcs\n1 2\n*Edges\n3 4": "ab cd dc",
    VERTICES + "*Edges\n3 4\n*arcs\n1 2\n\n*Partition x\n*Vertices 4\n1\n1\n2\n2": "ab cd dc",
    VERTICES + "*Matrix\n0 1 0 0\n0 0 0 0\n0 0 0 0\n1 0 0 0": "ab da",
    "*Vertices 4\n*Arcs\n1 2\n2 3": "12 23",
    "graph [ directed 1 node [ id 1 ] node [ id 2 ] " + "edge [ source 1 target 2 ] " * 2 + "]": "12",
    "Source,Target,Type\na,b,Undirected\nb,c,Directed": "ab ba bc",
    '{"directed": false, "nodes": [{"id": "a"}, {"id": "b"}], "edges": [{"source": "a", "target": "b"}]}': "ab ba",
    '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}': "ba",
    "node_1,node_2\n1,2\n2,3": "12 23",
    "u,v\na,b\nb,c": "ab bc",
    "node1,node2\nnode2,node3": "node1node2 node2node3",
    "1,2,3\n2,3,1\n3,1,1": "12 23 31",
}


@pytest.mark.parametrize("text", NETWORKS, ids=range(len(NETWORKS)))
def test_networks(text):
    graph = cn.read_network(io.StringIO(text))
    assert sorted(map("".join, graph.edges)) == NETWORKS[text].split()
    assert len(graph) == 4 or "Vertices" not in text


@pytest.mark.parametrize("header", ["", "source target weight\n"])
def test_a_zero_means_no_edge(header):
    graph = cn.read_network(io.StringIO(header + "1 2 1\n1 3 0\n2 1 0\n2 3 0\n3 1 0\n3 2 0"))
    assert (list(graph.edges), len(graph)) == ([("1", "2")], 3)


@pytest.mark.parametrize("text", ["a -> b\nb -> c", "a\tactivates\tb\nb\tinhibits\tc"])
def test_the_kind_of_edge_may_stand_between_its_ends(text):
    assert list(cn.read_network(io.StringIO(text)).edges) == [("a", "b"), ("b", "c")]


@pytest.mark.parametrize(
    ("text", "name"),
    [("digraph {\na -> b\n}", "DOT"), ("%%MatrixMarket matrix\n2 2 1\n1 2", "Matrix Market"), ("DL n=2\n1 2", "DL")],
)
def test_other_graph_formats_are_refused_by_name(text, name):
    with pytest.raises(cn.InputError, match=f"{name}.* format.*GraphML"):
        cn.read_network(io.StringIO(text))


def test_labels_of_a_network_that_may_be_one_are_named():
    with pytest.warns(cn.CascadeWarning, match="kept apart: 'WEN', 'Wen'"):
        cn.read_network(io.StringIO("source,target\nWEN,Omar\nOmar,Wen"))


def test_undirected_and_sparse_networks():
    for graph in (cn.read_network([(1, 2)], undirected=True), cn.read_network(nx.Graph([(1, 2)]))):
        assert set(graph.edges) == {(1, 2), (2, 1)}
    assert list(cn.read_network(nx.to_scipy_sparse_array(nx.DiGraph(["ab", "bc"]))).edges) == [(0, 1), (1, 2)]


def test_a_zero_may_be_a_score_or_a_time():
    for name in ("score", "time"):
        assert cn.read_network(io.StringIO(f"source,target,{name}\na,b,1\nb,a,0")).number_of_edges() == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,5,7\n1,0,2,2\n2,1,0,4\n3,1,1,0", "matrix or list edges"),
        ("boss,staff\na,b\nb,c\nc,a\na,c\nc,b\nb,a", "a header or an edge"),
        ("1,2\n2,3\n\n2,1", "blank line"),
        ("1,5\n2,5\n\n2,1", "blank line"),
        ("TF,target,weight\na,b,1\nb,c,2", "'TF', 'target'.*'source' and 'target'"),
        ('{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0}]}', "not listed"),
        ("1 2 5\n2 3 0\n3 1 0\n3 4 2", "'weight'"),
        ("1 2 1\n2 3 0\n3 1 1\n3 4 0", "0 in 2 rows.*'weight'.*'score'"),
        ("teacher,pupil\n1,2\n", "'teacher', 'pupil'.*'source' and 'target'"),
        ("source,target,paid\na,b,1\nb,c,0\nc,d,1", "'weight'"),
    ],
)
def test_a_file_that_could_be_two_networks_is_refused(text, message):
    with pytest.raises(cn.InputError, match=message):
        cn.read_network(io.StringIO(text))


def test_a_date_format_reads_numbers_too():
    assert read("node,time\na,1998.07\nb,1998.10", date_format="%Y.%m").time.tolist() == [0, 92 * 86400]
    assert cn.read([("a", 240228), ("b", 240301)], date_format="%y%m%d").time.tolist() == [0, 2 * 86400]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("stamped", [False, True])
def test_pairs_with_the_time_first_are_refused_and_pairs_sorted_by_node_are_not(seed, stamped):
    rng = np.random.default_rng(seed)
    draw = (lambda: rng.random(6).round(3)) if stamped else (lambda: rng.integers(1, 90, 6))
    lines = [list(zip(rng.permutation(25)[:6], draw(), strict=True)) for _ in range(20)]
    assert read("\n".join(" ".join(f"{n},{t}" for n, t in sorted(line)) for line in lines)).n_events == 120
    with pytest.raises(cn.InputError, match="with the time first"):
        read("\n".join(" ".join(f"{t},{n}" for t, n in sorted(pair[::-1] for pair in line)) for line in lines))


def test_a_log_of_clocks_that_passes_midnight_is_refused():
    rows = ["Inés,23:10", "Wen,23:55", "Omar,00:20", "Inés,01:05"]
    with pytest.raises(cn.InputError, match="pass midnight"):
        read("\n".join(["node,time", *rows]), repeats="keep")
    assert read("\n".join(["node,time", *rows[2:], *rows[:2]]), repeats="keep").n_events == 4
