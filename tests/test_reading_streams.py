"""Nodes that fire again and again are read as a stream, and no large loss of events is silent."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cascade_nb as cn
from cascade_nb.core import cascades

pytestmark = pytest.mark.filterwarnings("error")

rng = np.random.default_rng(0)
SPIKES = pd.DataFrame(
    {"trial": rng.integers(3, size=90), "neuron": rng.integers(4, size=90), "time": rng.permutation(4000)[:90]}
)
TRAINS = {"a": np.array([0.5, 1.5, 4.0]), "b": np.array([0.75]), "silent": np.array([])}


@pytest.mark.parametrize("scale", [1, 1e-3])
@pytest.mark.parametrize("columns", [["neuron", "time"], list(SPIKES)])
def test_many_repeats_make_a_stream(columns, scale):
    data = cn.read(SPIKES.assign(time=SPIKES.time * scale, amplitude=range(90))[[*columns, "amplitude"]])
    assert (data.repeats, data.discrete, data.n_events, data.n_cascades) == (True, False, 90, 2 * len(columns) - 3)
    np.testing.assert_allclose(data.start + data.window, data.to_frame().groupby("cascade").time.max())
    assert "read as a stream" in data.describe() and data.summary()["seeds"] == 0


@pytest.mark.parametrize("columns", [["neuron", "time"], ["time", "neuron"]])
def test_two_columns_need_no_header(columns):
    data = cn.read(io.StringIO(SPIKES[columns].to_csv(index=False, header=False, sep=" ")))
    assert data.repeats and list(data.nodes) == list("0123") and data.time.tolist() == sorted(SPIKES.time)


def test_a_column_of_times_for_each_node():
    trains = {f"unit{k}": pd.Series(sorted(times)) for k, times in SPIKES.groupby("neuron").time}
    text = pd.DataFrame(trains).to_csv(index=False)
    data = cn.read(io.StringIO(text))
    assert data.repeats and list(data.nodes) == list(trains) and data.time.tolist() == sorted(SPIKES.time)
    assert not cn.read(io.StringIO(text), layout="cascade-rows").repeats


def test_a_few_repeats_copies_and_roll_calls_do_not():
    firsts = SPIKES.sort_values("time").drop_duplicates(["trial", "neuron"])
    roll_call = pd.DataFrame([(n, t) for n in range(4) for t in range(n, 9)], columns=["node", "time"])
    for frame, count in [(pd.concat([firsts, SPIKES[:2]]), 12), (pd.concat([firsts] * 5), 12), (roll_call, 4)]:
        assert (cn.read(frame).repeats, cn.read(frame).n_events) == (False, count)
    assert cn.read(pd.concat([firsts, firsts[:1]]), repeats="keep").n_events == 13


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"repeats": "first"}, "--repeats keep"),
        ({"step": 1, "repeats": "first"}, "--repeats keep"),
        ({"horizon": 900}, "--horizon"),
        ({"end": 900}, "--end"),
    ],
)
def test_a_large_loss_names_the_option(options, named):
    with pytest.warns(cn.CascadeWarning, match=f"of 90 events .* left out.*{named}"):
        assert cn.read(SPIKES, **options).n_events < 30


def test_a_large_loss_that_nobody_asked_for_is_refused():
    with pytest.raises(cn.InputError, match=r"of 24 events .* would be left out.*--repeats keep.*--repeats first"):
        cn.read(SPIKES[:24])
    assert cn.read(SPIKES[:24], repeats="keep").n_events == 24
    with pytest.raises(cn.InputError, match=r"would be left out.*--repeats first"):
        cn.read(SPIKES, step=1)


def test_a_stream_keeps_copies_and_says_so():
    with pytest.warns(cn.CascadeWarning, match="90 events with the node and time of another: kept"):
        assert cn.read(pd.concat([SPIKES, SPIKES])).n_events == 180


def test_the_status_of_a_log_drops_no_rows_unasked():
    log = SPIKES.assign(status=SPIKES.time % 2)
    with pytest.raises(cn.InputError, match=r"'status' could say which rows are events.*--ignore-columns"):
        cn.read(log)
    assert cn.read(log, ignore_columns="status").n_events == 90
    assert cn.read(log, repeats="keep").n_events == log.status.sum()


@pytest.mark.parametrize("form", [TRAINS, list(TRAINS.values()), {name: list(train) for name, train in TRAINS.items()}])
def test_arrays_of_times(form):
    data = cn.read(form)
    assert (data.repeats, data.n_nodes, data.node.tolist()) == (True, 3, [0, 1, 0, 0])
    assert (data.time + data.start).tolist() == [0.5, 0.75, 1.5, 4]


def test_arrays_in_a_file_and_by_trial(tmp_path):
    np.savez(tmp_path / "trains.npz", **TRAINS)
    assert cn.read(tmp_path / "trains.npz").to_frame().equals(cn.read(TRAINS).to_frame())
    data = cn.read({"first": TRAINS, "second": TRAINS})
    assert (data.repeats, data.sizes.tolist(), data.n_nodes) == (True, [4, 4], 3)


def test_arrays_that_could_be_a_table_need_a_word():
    columns = {"a": [3.0, 1.0], "b": [1.0, 2.0]}
    with pytest.raises(cn.InputError, match="--layout"):
        cn.read(columns)
    assert cn.read(columns, repeats="keep").n_events == 4


def test_a_folder_from_phy(tmp_path):
    np.save(tmp_path / "spike_times.npy", np.array([[700_000_000], [700_000_030], [700_030_000]], np.uint64))
    with pytest.raises(cn.InputError, match=r"no spike_clusters\.npy"):
        cn.read(tmp_path)
    np.save(tmp_path / "spike_clusters.npy", np.array([12, 5, 12], np.int32))
    data = cn.read(tmp_path / "spike_times.npy")
    assert (data.repeats, data.clock.dates, list(data.nodes), data.time.tolist()) == (
        True,
        False,
        [5, 12],
        [0, 30, 30_000],
    )
    (tmp_path / "params.py").write_text("dtype = 'int16'\nsample_rate = 30000.\n")
    np.testing.assert_allclose(cn.read(tmp_path).time, [0, 0.001, 1])


DATED = SPIKES.assign(time=pd.Timestamp("2024-03-01") + pd.to_timedelta(SPIKES.time, unit="min"))
STREAMS = {
    "samples": lambda: cn.read(SPIKES, nodes=range(6)),
    "few repeats": lambda: cn.read(SPIKES[:9], repeats="keep", start="first"),
    "an end": lambda: cn.read(SPIKES, end=5000, start="first"),
    "a horizon and an empty trial": lambda: replace(
        cn.read(SPIKES, horizon=4500),
        names=pd.RangeIndex(4),
        offsets=np.r_[cn.read(SPIKES).offsets, 90],
        start=np.zeros(4),
        window=np.full(4, 4500.0),
    ),
    "dates": lambda: cn.read(DATED),
}


@pytest.mark.parametrize("extension", ["csv", "parquet"])
@pytest.mark.parametrize("kind", STREAMS)
def test_a_stream_comes_back(kind, extension, tmp_path):
    data = STREAMS[kind]()
    cn.write_cascades(data, tmp_path / f"stream.{extension}")
    for found in (cn.read(tmp_path / f"stream.{extension}"), cn.read(data, nodes=data.nodes)):
        for field in ("repeats", "discrete", "n_nodes", "offsets", "node", "time", "start", "window"):
            np.testing.assert_array_equal(getattr(found, field), getattr(data, field), err_msg=field)


def test_what_a_stream_refuses(tmp_path):
    with pytest.raises(cn.InputError, match="long layout"):
        cn.write_cascades(cn.read(SPIKES), tmp_path / "a.csv", "node-rows")
    with pytest.raises(cn.InputError, match="continuous time"):
        cn.read(SPIKES, repeats="keep", step=10)
    with pytest.raises(cn.InputError, match="auto, first or keep"):
        cn.read(SPIKES, repeats="all")
    with pytest.raises(cn.InputError, match="empty"):
        cn.read({"a": np.array([]), "b": np.array([])})


@pytest.mark.parametrize("repeats", [False, True])
def test_sorting_in_blocks_agrees_with_pandas(repeats, monkeypatch):
    monkeypatch.setattr(cascades, "BLOCK", 16)
    rows = pd.DataFrame(np.random.default_rng(1).integers(0, [20, 8, 5], (300, 3)), columns=["cascade", "node", "time"])
    data = cn.Cascades.from_codes(range(8), range(22), *rows.to_numpy().T, window=5, discrete=True, repeats=repeats)
    rows = rows.sort_values(["cascade", "time", "node"])
    expected = rows if repeats else rows.drop_duplicates(["cascade", "node"])
    assert data.to_frame().to_numpy().tolist() == expected.to_numpy().tolist()
