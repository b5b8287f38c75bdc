"""Downloads are tried against a server on loopback, and the public files only where a local copy exists."""

import hashlib
import shutil
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import rdata

import cascade_nb as cn
from cascade_nb import datasets


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serves a survey of three people in place of the prison's, and keeps the cache in a fresh folder."""
    path = tmp_path / "site/someone/surveys/v1/data/prison.RData"
    path.parent.mkdir(parents=True)
    rdata.write_rda(path, {"prison": pd.DataFrame({"V1": [0, 0, 0], "V2": [1, 0, 0], "V3": [0, 0, 0]})})
    checksum = hashlib.sha256(path.read_bytes()).hexdigest()
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(datasets, "HOST", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setattr(datasets, "_PRISON", datasets.RemoteFile(path.name, "someone/surveys", "v1", checksum))
        monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path / "cache")
        monkeypatch.setattr(datasets, "PAUSES", (0, 0))
        monkeypatch.delenv("CASCADE_NB_DATA", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield path
        http.shutdown()


def test_a_download_is_kept(server):
    assert list(datasets.prison().edges) == [(2, 1)]
    server.unlink()
    assert list(datasets.prison()) == [1, 2, 3]


def test_a_download_is_tried_again(server, monkeypatch):
    content = server.read_bytes()
    server.unlink()
    monkeypatch.setattr(datasets, "PAUSES", (0, 1))
    monkeypatch.setattr(datasets, "time", SimpleNamespace(sleep=lambda pause: pause and server.write_bytes(content)))
    assert list(datasets.prison().edges) == [(2, 1)]


def test_alarms_are_a_stream_with_a_graph(tmp_path, monkeypatch):
    (folder := tmp_path / "18V_55N_Wireless").mkdir()
    (folder / "Alarm.csv").write_text(
        "alarm_id,device_id,start_timestamp,end_timestamp\n1,7,50,90\n0,7,40,95\n1,7,60,61\n"
    )
    np.save(folder / "DAG.npy", [[0, 1], [0, 0]])
    monkeypatch.setattr(datasets, "fetch", lambda file: shutil.make_archive(folder, "gztar", tmp_path, folder.name))
    assert datasets.alarms().to_frame().to_numpy().tolist() == [
        ["d007", "a00", 40],
        ["d007", "a01", 50],
        ["d007", "a01", 60],
    ]
    assert list(datasets.alarm_causes().edges) == [("a00", "a01")]


def test_a_failed_download_says_what_to_put_where(server):
    server.unlink()
    with pytest.raises(cn.InputError, match=r"Download http.*/prison\.RData and put it in .*cache.*CASCADE_NB_DATA"):
        datasets.prison()


def test_a_changed_file_is_not_kept(server, tmp_path):
    server.write_bytes(b"something else")
    with pytest.raises(cn.InputError, match="checksum differs"):
        datasets.prison()
    assert not list((tmp_path / "cache").iterdir())


def test_the_public_files(shared, monkeypatch):
    monkeypatch.setenv("CASCADE_NB_DATA", str(shared / "data/upstream"))
    graphs = {"prison": datasets.prison()}
    graphs |= {f"physicians_{kind}": datasets.physicians(kind) for kind in ("advice", "discussion")}
    assert [len(graph) for graph in graphs.values()] == [67, 246, 246]
    for name, graph in graphs.items():
        edges = pd.read_csv(shared / f"data/networks/{name}.csv")
        assert set(graph.edges) == set(edges.itertuples(index=False, name=None))
    expected = cn.read(shared / "data/cascades/spid_policies.csv").to_frame()
    pd.testing.assert_frame_equal(datasets.state_policies().to_frame(), expected)
