"""A study on a Dask cluster that the test starts on the loopback interface."""

import socket

import pytest
from distributed import Client, LocalCluster

import syncsuite
from syncsuite.study import workers
from tests.study import stopwatch
from tests.study.stopwatch import outputs


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return stopwatch.write(tmp_path_factory.mktemp("cluster"), "ABCD")


@pytest.fixture(scope="module")
def cluster():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with LocalCluster(n_workers=2, threads_per_worker=2, silence_logs=50, **local) as started:
        yield started


@pytest.mark.slow
def test_a_lost_worker_changes_no_byte(study, cluster, tmp_path):
    died = tmp_path / "died"

    def die_once_on_b():
        import os

        from syncsuite.study import pipeline

        def analyse(study, folder, *rest, analyse=pipeline.analyse_visit):
            if folder.participant == "B" and not died.exists():
                died.touch()
                os._exit(9)
            return analyse(study, folder, *rest)

        pipeline.analyse_visit = analyse

    with Client(cluster, set_as_default=False) as client:
        client.run(die_once_on_b)
    far = syncsuite.run(study, out=tmp_path / "far", scheduler=cluster.scheduler_address, pdf=False)
    assert died.exists()
    assert outputs(far.folder) == outputs(
        syncsuite.run(study, out=tmp_path / "near", pdf=False).folder
    )


def test_a_worker_with_other_software_or_another_disk_is_refused(cluster, tmp_path, monkeypatch):
    address = cluster.scheduler_address
    with pytest.raises(syncsuite.InputError, match=r"cannot see .*elsewhere"):
        next(workers.Workers(1, address, [tmp_path / "elsewhere"]).map(abs, [1]))
    monkeypatch.setattr(workers, "software", lambda: "another release")
    with pytest.raises(syncsuite.InputError, match="same syncsuite"):
        next(workers.Workers(1, address).map(abs, [1]))


def test_no_scheduler_gets_one_message(study, cli, monkeypatch, tmp_path):
    monkeypatch.setattr(workers, "CONNECT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        result = cli("run", study, "--scheduler", address, "--out", tmp_path / "out")
    assert result.status == 1
    assert "No Dask scheduler answers" in result.err
