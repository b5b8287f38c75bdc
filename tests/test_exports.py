"""Exports of logs, chats, spike sorters and libraries are read rightly, or refused with the columns and the option."""

import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from test_misreading import ods, stata, workbook

import cascade_nb as cn

pytestmark = pytest.mark.filterwarnings("error")

rng = np.random.default_rng(0)
WHEN = pd.Series(pd.Timestamp("2023-12-27 22:40") + pd.to_timedelta([0, 7, 9, 33, 62, 80, 131, 150, 155], unit="h"))
WHEN += pd.to_timedelta([0, 5, 11, 2, 7, 19, 3, 13, 1], unit="min")
LABELS = pd.DataFrame({"meme": np.repeat(["drum", "kite", "yoyo"], 3), "user": list("kmpmpqkqp")})
ELAPSED = (WHEN - WHEN.groupby(LABELS.meme).transform("min")).dt.total_seconds().tolist()
SPIKES = pd.DataFrame({"node": rng.integers(4, size=80), "time": np.sort(rng.uniform(1, 50, 80)).round(3)})
NAMES = SPIKES.node.map(dict(enumerate("kmpq")))
DATES = (pd.Timestamp("2024-05-01") + pd.to_timedelta(SPIKES.time, unit="h")).dt.strftime("%Y-%m-%d %H:%M:%S")
TRAINS = {f"u{unit}": times.to_numpy() for unit, times in SPIKES.groupby("node").time}
RUNS = [SPIKES[:30], SPIKES[30:]]


def read(content, **options):
    return cn.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def timed(**columns):
    """The nine events, with columns that are given as formats of their times, or as values."""
    made = {name: WHEN.dt.strftime(form) if isinstance(form, str) else form for name, form in columns.items()}
    return LABELS.assign(**made).to_csv(index=False)


def stream(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


def arrays(**named):
    np.savez(content := io.BytesIO(), **named)
    return content.getvalue()


def counts(data):
    return data.n_cascades, data.n_nodes, data.n_events


DATE, CLOCK, BOTH = "%Y-%m-%d", "%H:%M", "%Y-%m-%d %H:%M"
LATER = (WHEN + pd.to_timedelta(40 + np.arange(9) ** 2, unit="D")).dt
TIMES = {
    "date and clock": timed(date=DATE, time=CLOCK),
    "clock first, in German": timed(Uhrzeit=CLOCK, Datum="%d.%m.%Y"),
    "date with no dashes": timed(date="%Y%m%d", time=CLOCK),
    "serial date": timed(date=(WHEN - pd.Timestamp("1899-12-30")).dt.days, time=CLOCK),
    "count of days": timed(day=(WHEN - pd.Timestamp("2023-12-26")).dt.days, time=CLOCK),
    "a third date": timed(date=DATE, time=CLOCK, report_date=LATER.strftime(DATE)),
    "a second clock": timed(date=DATE, time=CLOCK, end_time=LATER.strftime("%d:%M")),
    "start and end": timed(end_date=LATER.strftime(DATE), end_time=CLOCK, start_date=DATE, start_time=CLOCK),
    "a sheet's clock": timed(date=f"{DATE} 00:00:00", time="1899-12-30 %H:%M:00"),
    "a database's clock": timed(date=DATE, time="1970-01-01T%H:%M:00"),
    "twelve hours": timed(date="%d %b %Y", time="%I:%M %p"),
    "a column for AM and PM": timed(date=DATE, time="%I:%M", ampm="%p"),
    "a clock with a zone": timed(date=DATE, time="%H:%M:00+01:00"),
    "year, month, day and clock": timed(year="%Y", month="%m", day="%d", time=CLOCK),
    "every part": timed(Min="%M", Hr="%H", Day="%d", Month="%B", Year="%y"),
    "parts in two letters": timed(yr="%Y", mo="%m", dy="%d", hr="%H", mn="%M"),
    "the hour of the day": timed(Date=DATE, HourOfDay="%H", Minute="%M"),
    "a count of sessions": timed(time=BOTH, Sessions=[1, 2, 2] * 3).replace("meme", "Campaign"),
    "date, hour and minute": timed(date=DATE, hour="%H", minute="%M"),
    "parts beside the whole": timed(timestamp=BOTH, date=DATE, hour="%H", year="%Y", time=CLOCK, day="%a"),
    "seconds and nanoseconds": timed(secs=WHEN.astype("datetime64[s]").astype("int64"), nsecs=[500] * 9),
    "digits down to the minute": timed(dateHourMinute="%Y%m%d%H%M"),
    "a closing date": timed(created_at=BOTH, resolved_time=LATER.strftime(BOTH)),
    "the same instant twice": timed(created_at=BOTH, unix=WHEN.astype("datetime64[s]").astype("int64")),
    "the day of a moment, in another spelling": timed(timestamp=BOTH, date="%m/%d/%Y"),
    "parts with a name of their own": timed(pickup_date=DATE, pickup_hr="%H", pickup_min="%M"),
    "a status that is no yes or no": timed(time=BOTH, status=["on", "off", "on"] * 3),
    "a status in codes": timed(time=BOTH, status=[0, 1, 2] * 3),
    "a gap": timed(time_since_start=ELAPSED, time_since_last_event=np.diff(ELAPSED, prepend=0).clip(0)),
    "a gap, by another name": timed(inter_event_time=np.diff(ELAPSED, prepend=0).clip(0), t=ELAPSED),
    "a constant study": timed(experiment=["first"] * 9, time=ELAPSED).replace("meme", "thread"),
    "a link beside its post": timed(URL=[f"s.org/{i}" for i in range(9)], time=BOTH).replace("meme", "Link"),
    "subtotals": timed(time=ELAPSED).replace("\nkite", f"\ndrum,Subtotal,{sum(ELAPSED[:3])}\nkite", 1)
    + f"rest,Subtotal,{sum(ELAPSED[3:])}\nTotal,,{sum(ELAPSED)}",
    "a total at the top": timed(time=ELAPSED).replace("\n", f"\nAll,All,{sum(ELAPSED)}\n", 1),
    "one zone in a column": timed(time=BOTH, timezone=["CET"] * 9),
    "zones beside whole times": timed(time=f"{BOTH}Z", utc_offset=[1, 5, 9] * 3),
    "a stray byte": timed(time=BOTH, remark=["seen\0"] * 9),
    "a row of totals": timed(time=ELAPSED, likes=range(9)) + "Total,,,36\n",
}


@pytest.mark.parametrize("name", TIMES)
def test_the_whole_time_is_read(name):
    data = read(TIMES[name])
    assert (list(data.names), list(data.nodes[data.node])) == (["drum", "kite", "yoyo"], list(LABELS.user))
    np.testing.assert_allclose(data.time, ELAPSED)


@pytest.mark.parametrize("form", ["%Y_%m_%d", "%Y_%m_%d %H:%M"])
def test_a_date_format_need_not_describe_the_clock(form):
    assert read(timed(date="%Y_%m_%d", time=CLOCK), time_column="date,time", date_format=form).time.tolist() == ELAPSED


def test_times_by_the_hour():
    for text in (timed(date=DATE, hour="%H"), timed(dateHour="%Y%m%d%H")):
        assert read(text).to_frame().time.tolist() == WHEN.dt.floor("h").tolist()


FRACTION = (WHEN - WHEN.dt.normalize()) / pd.Timedelta(days=1)
ASKED = {
    "a fraction of a day": (timed(date=DATE, time=FRACTION), "'date', 'time'", {"time_column": "date,time"}),
    "a clock with no colon": (timed(date=DATE, time="%H%M"), "'date', 'time'", {"time_column": "date,time"}),
    "with seconds too": (timed(day="%Y%m%d", hms_time="%H%M%S"), "'day', 'hms_time'", {"time_column": "3,4"}),
    "a clock as a number": (
        timed(date=DATE, time=100 * WHEN.dt.hour + WHEN.dt.minute),
        "'date', 'time'",
        {"time_column": ["time", "date"]},
    ),
    "a clock of another name": (
        timed(onset_date=DATE, report_date=LATER.strftime(DATE), call_time=CLOCK),
        "'onset_date', .*'call_time'",
        {"time_column": (3, 5)},
    ),
    "two dates that sort alike": (
        timed(created_at=BOTH, fixed_time=LATER.strftime(BOTH)),
        "'created_at', 'fixed_time'",
        {"time_column": "created_at"},
    ),
    "a clock under any name": (timed(date=DATE, klokken="%H%M"), "'date', 'klokken'", {"time_column": "date,klokken"}),
    "a day under any name": (
        timed(dag=(WHEN - pd.Timestamp("1899-12-30")).dt.days, time=CLOCK),
        "'dag', 'time'",
        {"time_column": "dag,time"},
    ),
    "parts called by a letter": (timed(date=DATE, h="%H", m="%M"), "'h', 'm'", {"time_column": "date,h,m"}),
    "a day of the year": (timed(year="%Y", day="%j", time=CLOCK), "'year', 'day'", {"time_column": "year,day,time"}),
    "a clock with a point": (timed(data=DATE, ora="%H.%M"), "'data', 'ora'", {"time_column": "data,ora"}),
    "a date at twelve AM": (
        timed(date_occ="%m/%d/%Y 12:00:00 AM", time_occ="%H%M"),
        "'date_occ', 'time_occ'",
        {"time_column": "date_occ,time_occ"},
    ),
    "zones in a column": (timed(time=BOTH, tz=["EST", "UTC", "JST"] * 3), "'tz'", {"time_column": "time"}),
    "the start of each cascade": (
        timed(published=WHEN.groupby(LABELS.meme).transform("min"), delay=ELAPSED),
        "'published', 'delay'",
        {"time_column": "delay"},
    ),
    "a count of steps beside a time": (timed(time=BOTH, step=range(9)), "'time', 'step'", {"time_column": "time"}),
    "a pulse": (timed(date=BOTH.replace(" ", "T"), sec=range(70, 79)), "'sec'", {"time_column": "date"}),
}


@pytest.mark.parametrize("name", ASKED)
def test_a_time_in_doubt_is_asked_for(name):
    text, columns, options = ASKED[name]
    with pytest.raises(cn.InputError, match=f"(?s)(?=.*{columns})(?=.*--time-column)"):
        read(text)
    np.testing.assert_allclose(read(text, **options).time, ELAPSED)


def records(frame):
    return frame.to_dict("records")


def lists(run):
    gaps = run.time.diff().fillna(0)
    return {"time_since_start": list(run.time), "time_since_last_event": list(gaps), "type_event": run.node.tolist()}


CHAT = pd.DataFrame({"id": range(80), "type": "message", "date": DATES, "from": NAMES, "from_id": "u" + NAMES})
CHAT = CHAT.assign(text=[["a", {"type": "link"}] if i % 9 == 1 else "hi" for i in range(80)], text_entities=[[]] * 80)
SAMPLES = (SPIKES.time * 30_000).to_numpy(int)
UNITS = pd.DataFrame({"unit": list(TRAINS), "spike_times": list(TRAINS.values()), "quality": "good"})
VECTOR = np.rec.fromarrays([SAMPLES, SPIKES.node, 0 * SAMPLES], names="sample_index,unit_index,segment_index")
np.save(vector := io.BytesIO(), VECTOR)
STREAMS = {
    "free text": stream(Author=NAMES, Date=DATES, Content=["ok", "ok", *(f"word {i}" for i in range(78))]),
    "a status": stream(Host=NAMES, Time=DATES, Status=rng.choice(["open", "shut"], 80)),
    "a chat": json.dumps({"name": "Club", "id": 7, "messages": records(CHAT)}),
    "records in a wrapper": json.dumps({"meta": {"count": 80}, "result": {"items": records(SPIKES)}}),
    "trains in a wrapper": json.dumps({"fs": 3e4, "units": {unit: list(train) for unit, train in TRAINS.items()}}),
    "a list of trains in a wrapper": json.dumps({"timestamps": [*map(list, TRAINS.values())], "end_time": 60}),
    "parallel arrays": arrays(t=SPIKES.time, i=SPIKES.node),
    "a matrix in an archive": arrays(spikes=np.c_[SPIKES.time, SPIKES.node]),
    "a structured array": vector.getvalue(),
    "arrays as numpy prints them": UNITS.to_csv(index=False),
    "lists of numpy's numbers": UNITS.assign(spike_times=UNITS.spike_times.map(list)).to_csv(index=False),
    "a row of totals": stream(neuron=NAMES, time=SPIKES.time) + f"TOTAL:,{SPIKES.time.sum():.3f}",
}
RECORDINGS = {
    "records of lists": json.dumps([{"dim_process": 4, "seq_idx": i} | lists(run) for i, run in enumerate(RUNS)]),
    "records of lists with no number": "\n".join(json.dumps(lists(run)) for run in RUNS),
    "parallel lists of lists": json.dumps({f"{name}s": [run[name].tolist() for run in RUNS] for name in SPIKES}),
    "lists of records": json.dumps([records(pd.DataFrame(lists(run))) for run in RUNS]),
    "a dict of lists of records": json.dumps({f"day {i}": records(run) for i, run in enumerate(RUNS)}),
    "lists of trains": json.dumps([[list(times) for _, times in run.groupby("node").time] for run in RUNS]),
}


@pytest.mark.parametrize("repeats", ["auto", "keep"])
@pytest.mark.parametrize("name", STREAMS)
def test_one_stream(name, repeats):
    data = read(STREAMS[name], repeats=repeats)
    assert counts(data) == (1, 4, 80) and data.node.tolist() == SPIKES.node.tolist()


@pytest.mark.parametrize("name", RECORDINGS)
def test_two_recordings(name):
    options = {"cascade_column": "key"} if name.startswith("a dict") else {}
    assert read(RECORDINGS[name], **options).to_frame()[["node", "time"]].equals(SPIKES)


TAGS = rng.choice(["disk", "net", "load"], 80)
SETTLED = {
    "tags": (stream(Host=NAMES, Time=DATES, Tags=TAGS), "'Tags'.*--cascade-column", {"cascade_column": "none"}),
    "a topic": (stream(user=NAMES, time=DATES, topic=TAGS), "'topic'.*'none'", {"cascade_column": "none"}),
    "a unique subject": (
        stream(sender=NAMES, date=DATES, subject=[f"On {i}" for i in range(80)]),
        "'sender', 'subject'.*--node-column",
        {"node_column": "sender"},
    ),
    "ids beside their trains": (
        json.dumps({"unit_ids": list(TRAINS), "trains": [*map(list, TRAINS.values())]}),
        "--time-column",
        {"time_column": "trains"},
    ),
    "a stray time": (stream(unit=NAMES, time=SPIKES.time) + "k,4000", "4000.*mistyped.*--never 4000", {"never": 4000}),
    "parallel arrays among settings": (
        arrays(t=SPIKES.time, index=SPIKES.node, keys=range(4), end=[60], kind="group"),
        r"keys \(4\).*--node-column",
        {"node_column": "index"},
    ),
    "parallel arrays with no names": (
        arrays(ids=range(4), sampling_frequency=[3e4], a=SAMPLES, b=SPIKES.node),
        r"b \(80\).*--node-column and --time-column",
        {"node_column": "b", "time_column": "a"},
    ),
    "a rate": (arrays(**TRAINS, sampling_frequency=3e4), "'sampling_freq", {"ignore_columns": "sampling_frequency"}),
    "a span": (arrays(**TRAINS, t_range=[0.0, 60.0]), "'t_range'", {"ignore_columns": "t_range"}),
    "a lone value": (arrays(**TRAINS, k=[3e4]), "'k' looks like a setting", {"ignore_columns": ["k"]}),
    "two segments": (
        arrays(t=SPIKES.time, i=SPIKES.node, t2=SPIKES.time[:50], i2=SPIKES.node[:50]),
        r"t2 \(50\).*--ignore-columns",
        {"ignore_columns": "t2,i2"},
    ),
    "rows with records of their own": (
        json.dumps([row | {"replies": [{"node": 9, "time": 0}]} for row in records(SPIKES)]),
        "'replies'.*--time-column",
        {"time_column": "time"},
    ),
}


@pytest.mark.parametrize("name", SETTLED)
def test_an_option_settles_a_stream(name):
    content, message, options = SETTLED[name]
    with pytest.raises(cn.InputError, match=message):
        read(content)
    assert counts(read(content, **options)) == (1, 4, 80)


def test_lists_follow_a_node_column_that_is_named():
    assert counts(read(RECORDINGS["records of lists"], node_column="type_event")) == (2, 4, 80)
    assert counts(read(UNITS.rename(columns={"unit": "id"}).to_csv(index=False), node_column=1)) == (1, 4, 80)


def test_nested_records_with_no_known_node():
    rows = [
        {"did": user, "time_us": int(when.timestamp()) * 10**6, "commit": {"key": f"r{i}", "subject": {"cid": meme}}}
        for i, (meme, user, when) in enumerate(zip(LABELS.meme, LABELS.user, WHEN, strict=True))
    ]
    assert read("\n".join(map(json.dumps, rows))).time.tolist() == ELAPSED


def test_five_columns_are_not_deephawkes():
    assert read(timed(age=range(30, 39), followers=range(200, 209), time="%d:%M")).nodes.tolist() == list("kmpq")


@pytest.mark.parametrize("mark", ["_", "/", ">"])
def test_paths(mark):
    paths = [("a", "4", 0), ("a", "4_7", 60), ("a", "4_7_9", 90), ("b", "7", 0), ("b", "7_4", 30)]
    frame = pd.DataFrame(paths, columns=["story", "path", "time"]).replace("_", mark, regex=True)
    lines = "a\t4\t1700000000\t3\t4:0 4_7:60 4_7_9:90\nb\t7\t1700000900\t2\t7:0 7_4:30".replace("_", mark)
    for data in (cn.read(frame), read(lines)):
        assert data.to_frame().node.tolist() == list("47974")
    with pytest.raises(cn.InputError, match=f"'4{mark}7' look like paths.*--node-column"):
        cn.read(frame.rename(columns={"path": "user"}))
    assert cn.read(frame.rename(columns={"path": "user"}), node_column="user").n_nodes == 5


@pytest.mark.parametrize("mark", [".", " "])
def test_paths_under_other_marks_are_asked_about(mark):
    with pytest.raises(cn.InputError, match="look like paths"):
        read("story,user,time\na,k,0\na,k_m,60\na,k_m_p,90\nb,m,0\nb,m_k,30".replace("_", mark))


def test_paths_under_our_own_header_are_asked_about_unless_we_wrote_them(tmp_path):
    text = "cascade,node,time\n1,a>b,1\n1,a>c,2\n2,b>c,1\n2,b>d,2\n3,a>d,1\n3,a>c,3"
    with pytest.raises(cn.InputError, match=r"'a>b' look like paths.*--node-column"):
        read(text)
    cn.write_cascades(read(text, node_column="node"), tmp_path / "a.csv")
    assert list(cn.read(tmp_path / "a.csv").nodes) == ["a>b", "a>c", "a>d", "b>c", "b>d"]


@pytest.mark.parametrize(
    "text",
    [
        "1700000000,9 1700000500,4\n1700000200,7 1700000900,4",
        "0,9 1,4 1,7\n0,7 2,4",
        "1,k 2,m\n1,p 3,m",
        "0.5:9 2:4 3:7",
    ],
)
@pytest.mark.parametrize("layout", [None, "pairs"])
def test_pairs_with_the_time_first(text, layout):
    with pytest.raises(cn.InputError, match=r"time first.*--time-column 1"):
        read(text, layout=layout)
    assert read(text, layout=layout, time_column=1).n_nodes == 3


PANEL = "state,year,a,b\n" + "".join(
    f"{s},{y},{y > i:d},{y > 2 - i:d}\n" for i, s in enumerate("kmp") for y in range(4)
)


def test_totals_below_a_panel_and_a_wide_table():
    assert counts(read(PANEL + "Total,,6,6\nMean,,0.5,0.5")) == counts(read(PANEL)) == (2, 3, 6)
    assert counts(read("firm,a,b\nk,1,4\nm,2,\np,5,3\nSum,8,7")) == (2, 3, 5)
    assert counts(read("node,a,b\nEni,1,4\nShell,2,1\nTotal,5,")) == (2, 3, 5)  # as we wrote it
    with pytest.raises(cn.InputError, match=r"Line 4.*'Total' may be a row of totals"):
        read("firm,a,b\nShell,1,4\nEni,2,1\nTotal,5,3")


FINAL = {
    "a flag": "cascade,node,seed\na,k,1\na,m,0\nb,m,1\nb,k,0\nb,p,0",
    "a flag in words": "item,user,is_initial\na,k,TRUE\na,m,FALSE\nb,m,TRUE\nb,k,FALSE\nb,p,FALSE",
    "a flag that comes first": "seed,node,cascade\n1,k,a\n0,m,a\n1,m,b\n0,k,b\n0,p,b",
    "two flags": "run,node,initial,final\na,k,1,1\na,m,0,1\na,p,0,0\nb,m,1,1\nb,k,0,1\nb,p,0,1",
    "a state": "cascade,node,state\na,k,seed\na,m,active\na,p,inactive\nb,m,seed\nb,k,active\nb,p,active",
    "wide": "node,a,b\nk,seed,1\nm,1,Seed\np,0,1",
    "wide, with stars": "outbreak,k,m,p\na,1*,1,\nb,1,1*,1",
}


@pytest.mark.parametrize("name", FINAL)
def test_final_states(name):
    data = read(FINAL[name])
    assert data.step_matrix().tolist() == [[0, 1, 32767], [1, 0, 1]] and data.window.tolist() == [1, 1]
    assert data.discrete and "final states" in data.describe()


def test_a_seed_beside_a_time_is_just_a_column():
    assert read(timed(seed=[1, 0, 0] * 3, time=ELAPSED)).time.tolist() == ELAPSED


def test_phy_leaves_out_noise_and_its_folder_is_safe(tmp_path):
    np.save(tmp_path / "spike_times.npy", SAMPLES)
    np.save(tmp_path / "spike_clusters.npy", SPIKES.node)
    (tmp_path / "cluster_group.tsv").write_text("cluster_id\tgroup\n0\tgood\n1\tnoise\n2\tmua\n")
    (tmp_path / "params.py").write_text("sample_rate = 30_000  # Hz\n")
    data = cn.read(tmp_path)
    np.testing.assert_allclose(data.to_frame()[["node", "time"]], SPIKES[SPIKES.node != 1], atol=1e-4)
    with pytest.raises(cn.InputError, match="is an input"):
        cn.Result.ranked(data.nodes, [0], [1], [1], [1], "joint").write(tmp_path / "cluster_group.tsv")


def test_one_stage_of_each_activity_counts():
    stages = [("schedule", 0), ("start", 1), ("COMPLETE", 2)]
    rows = [("t", task, stage, 5 * i + lag) for i, task in enumerate("abc") for stage, lag in stages]
    columns = ["case:concept:name", "concept:name", "lifecycle:transition", "time:timestamp"]
    assert cn.read(pd.DataFrame(rows[:-1], columns=columns)).to_frame().time.tolist() == [2, 7, 11]


def test_a_labelled_time_in_stata_keeps_its_number():
    frame = pd.DataFrame({"user": [1, 2, 3], "wave": [0, 6, 99]})
    labels = {"user": dict(enumerate("-kmp")), "wave": {0: "Baseline", 6: "Endline", 99: "Never"}}
    assert read(stata(frame, value_labels=labels)).to_frame().to_numpy().tolist() == [[0, "k", 0], [0, "m", 6]]


@pytest.mark.parametrize("stray", ["1900-01-01", "1970-01-01", "1971-03-05", "2099-12-31"])
def test_a_stray_date_in_a_stream_is_named(stray):
    with pytest.raises(cn.InputError, match=stray):
        read(stream(node=NAMES, time=DATES) + f"k,{stray} 00:00:00")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (timed(time=BOTH).replace("k,", "k\0,"), "NUL"),
        (timed(month="%m", day="%d", time=CLOCK), "'month', 'day', 'time'"),
        (timed(year="%Y", time=CLOCK), "'year', 'time'"),
        (timed(entry_date=DATE, time=CLOCK), "'entry_date', 'time'"),
        (timed(post_date="%b %d", time=CLOCK), "'post_date', 'time'"),
        (timed(post=range(50, 59)), "holds the time"),
        (stream(unit=NAMES, time=SPIKES.time) + f"Razem,{SPIKES.time.sum():.3f}", "'Razem' may be a row of totals"),
        (stream(unit=NAMES, time=SPIKES.time) + "Median,24.5\nHighest,49", "'Median' may be a row of totals"),
        (stream(unit=NAMES, time=SPIKES.time).replace("\n", "\nTotal,80\n", 1), "Line 2.*'Total' may be a row of"),
        (stream(unit=NAMES, iat=SPIKES.time.diff()), "holds the time.*'iat'"),
        (timed(start=ELAPSED, due_date=LATER.strftime(DATE)), "'start', 'due_date'"),
        (SPIKES.assign(session=SPIKES.index // 40, trial=SPIKES.index // 20 % 2).to_csv(), "are 'session', 'trial'"),
        (json.dumps({"spikes": [SPIKES.time.tolist(), SPIKES.node.tolist()]}), "neither pairs nor arrays of times"),
        ("firm,a,b,c,All\nk,1,4,2,7\nm,2,1,,3\np,5,3,1,9\nAll,8,8,3,19", "'All' is unlike.*--ignore-columns"),
        ("about 4,1 7,2\n4,1 9,3\n7,1 9,2", "--layout"),
        (timed(date=DATE, time=["", *WHEN[1:].dt.strftime(CLOCK)]), "Line 2.*clock of this time is missing"),
        (timed(time_since_last_event=range(9)), "'time_since_last_event'.*--time-column"),
        ("node,jazz,time,yoga\nk,3,3,2\nm,2,2,\np,4,,3", "--layout node-rows"),
        (UNITS.assign(spike_times=[np.arange(2000.0)] * 4).to_csv(), "cut short"),
        ('{"node": "k", "time": 1, "x": ' + '{"x": ' * 975 + "1" + "}" * 976, "nested"),
        (json.dumps([[[0.5, 1], [0.7, 0]], [[0.2, 0], [0.9, 1]]]), "time first"),
        ("[" * 5000 + "]" * 5000, "nested"),
        ("a" * 100_000, "only a header"),
        (json.dumps([SPIKES.time.tolist(), SPIKES.node.tolist()]), "layout is not clear"),
    ],
    ids=lambda value: value[:24],
)
def test_refusals(content, message):
    with pytest.raises(cn.InputError, match=message):
        read(content)


def rewritten(content, old, new):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as one, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as other:
        for name in one.namelist():
            other.writestr(name, one.read(name).replace(old, new))
    return changed.getvalue()


def test_a_small_workbook_with_a_huge_cell_is_refused():
    with pytest.raises(cn.InputError, match="500 times its size"):
        read(rewritten(workbook([["node", "time"], ["big", 1]]), b"big", b"a" * 70_000_000))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_a_small_workbook_with_a_huge_range_is_refused(tmp_path):
    rows = rewritten(ods([["1"]]), b"<table:table-row", b'<table:table-row table:number-rows-repeated="90000"')
    (tmp_path / "a.ods").write_bytes(
        rewritten(rows, b" office:value-", b' table:number-columns-repeated="1000" office:value-')
    )
    lower = "from cascade_nb.files.tables import LIMITS; LIMITS['bytes'] //= 8"  # Filling memory takes time.
    program = f"{lower}; from cascade_nb.views.cli import main; exit(main())"
    command = ["sh", "-c", 'ulimit -v 3000000; exec "$0" -c "$1" inspect a.ods', sys.executable, program]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "which is the limit" in done.stderr
