"""A real Dask scheduler and two workers, all on loopback."""

import importlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

import cyclecover as cc
from cyclecover.experiments import cluster as client_side
from cyclecover.experiments import open_executor, read_records
from tests.experiments.support import HARD, HELPER, MODELS, SQUARE, findings, wait_until

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

# Dask serves a few status pages even without its dashboard, so their address is set too.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path_factory):
    """The workers run in a folder of their own, from which a plan's relative paths lead nowhere."""
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        contact = folder / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", folder]
        workers = {name: start("worker", address, "--name", name, *options) for name in "ab"}

        def add_worker():
            start("worker", address, *options)

        client = stack.enter_context(distributed.Client(address, set_as_default=False, timeout=120))
        client.wait_for_workers(2, timeout=180)
        yield SimpleNamespace(
            address=address, client=client, scheduler=scheduler, workers=workers, add_worker=add_worker
        )


def test_a_cluster_gives_the_results_of_a_local_run_even_if_a_worker_is_killed(cluster, tmp_path):
    (tmp_path / "a.csv").write_text(SQUARE)
    (tmp_path / "bad.csv").write_text("0,1\nfar,0")
    plan = tmp_path / "plan.toml"
    plan.write_text(
        'instances = ["a.csv", "bad.csv"]\nk = [1, 2]\nmethods = ["laminar", "exact"]\nbounds = "ordered"\n'
        '[[generate]]\nfamily = "clustered-metric"\nsizes = [10, 12]'
    )
    cc.sweep(plan, tmp_path / "local.csv", jobs=1)
    cc.sweep(plan, tmp_path / "cluster.csv", scheduler=cluster.address)
    assert findings(tmp_path / "cluster.csv") == findings(tmp_path / "local.csv")

    instance = cc.generate("clustered-metric", 9)
    with open_executor(scheduler=cluster.address) as executor:
        spread = cc.solve(instance, k=2, roots="all", executor=executor)
    assert spread.cycles == cc.solve(instance, k=2, roots="all").cycles
    results = cc.solve_many([tmp_path / "a.csv", instance], method="exact", scheduler=cluster.address)
    assert [result.value for result in results] == [12, cc.solve(instance, method="exact").value]

    def kill_midway(state):
        if state.performed == 14:
            cluster.workers["a"].kill()

    state = cc.sweep(plan, tmp_path / "killed.csv", scheduler=cluster.address, progress=kill_midway)
    assert state.statuses["unreadable"] == state.failed == 6
    assert findings(tmp_path / "killed.csv") == findings(tmp_path / "local.csv")


def test_models_travel_with_the_files_that_they_import(cluster, tmp_path, monkeypatch):
    for name, text in {"mine.py": MODELS, "degrees.py": HELPER}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "a.csv").write_text(SQUARE)
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("mine")
    models = {"file": f"{tmp_path}/mine.py:lazy", "function": module.plain, "fatal": lambda *_: os._exit(9)}

    def hide_the_files(_):
        for path in tmp_path.glob("*.py"):
            path.unlink()

    try:
        plan, output = {"instances": tmp_path / "a.csv"}, tmp_path / "results.csv"
        state = cc.sweep(plan, output, scheduler=cluster.address, models=models, progress=hide_the_files)
    finally:
        del sys.modules["mine"], sys.modules["degrees"]
    found = {row.method: row.bound or row.cause for row in state.records()}
    assert found == {"file": 12, "function": 4, "fatal": "the worker process ended with exit code 9"}
    assert len(cluster.client.nthreads()) == 2


def test_a_run_that_dask_gives_up_is_a_row_but_a_lost_scheduler_is_not(cluster, tmp_path):
    cluster.client.run_on_scheduler(lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0))
    plan = {"generate": [HARD, {"family": "uniform", "sizes": 5}, HARD | {"sizes": 143}], "methods": "exact"}

    def sabotage(state):
        if state.performed == 1:
            wait_until(lambda: any(cluster.client.processing().values()))
            (address,) = [worker for worker, tasks in cluster.client.processing().items() if tasks]
            name = cluster.client.scheduler_info()["workers"][address]["name"]
            cluster.workers[name].kill()
        elif state.performed == 2:
            cluster.client.close()
            cluster.scheduler.kill()

    with pytest.raises(cc.InputError, match=r"the cluster at .* failed"):
        cc.sweep(plan, tmp_path / "results.csv", scheduler=cluster.address, progress=sabotage)
    assert [(row.instance, row.status) for row in read_records(tmp_path / "results.csv")] == [
        ("uniform-n5-s0", "optimal"),
        ("cgk-n120", "crashed"),
    ]


def test_abandoned_work_stops_and_the_loss_of_the_last_worker_is_told(cluster, tmp_path, recwarn):
    def pids_of_runs():
        return {int(path.name) for path in tmp_path.glob("[0-9]*")}

    def endless(folder):
        (folder / str(os.getpid())).touch()
        time.sleep(1000)

    def interrupted():
        with open_executor(scheduler=cluster.address) as executor:
            executor.submit(endless, tmp_path)
            wait_until(pids_of_runs)
            signal.default_int_handler(signal.SIGINT, None)

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    wait_until(lambda: not any(map(psutil.pid_exists, pids_of_runs())), 30)

    def replace_the_workers(state):
        if state.performed == 1:
            for worker in cluster.workers.values():
                worker.kill()
            wait_until(lambda: any("lost its last worker" in str(warning.message) for warning in recwarn), 30)
            cluster.add_worker()

    # The file is large enough to be sent apart from its runs, and must outlive all the workers that held it.
    (tmp_path / "a.csv").write_text(SQUARE + "\n" * 200_000)
    plan = {"instances": tmp_path / "a.csv", "methods": "exact", "seeds": range(6)}
    with pytest.MonkeyPatch.context() as patch:
        sent, submit = [], distributed.Client.submit

        def weigh(client, function, *arguments, **options):
            sent.append(sum(len(each) for each in arguments if isinstance(each, bytes)))
            return submit(client, function, *arguments, **options)

        patch.setattr(distributed.Client, "submit", weigh)
        state = cc.sweep(plan, tmp_path / "results.csv", scheduler=cluster.address, progress=replace_the_workers)
    assert state.statuses == {"optimal": 6}
    assert 200_000 < sum(sent) < 220_000


@pytest.mark.parametrize("peer", ["scheduler", "worker"])
def test_another_version_of_dask_is_refused_with_the_remedy(peer):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **options) as local:
        node = local.scheduler if peer == "scheduler" else local.workers[0]
        node.handlers["versions"] = lambda packages=None: {"packages": {"dask": "2020.1.0"}}
        remedy = rf"the {peer} .*has dask 2020.1.0 .*=={distributed.__version__}"
        with pytest.raises(cc.InputError, match=remedy), open_executor(scheduler=local.scheduler_address):
            pass


def test_an_address_without_a_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(client_side, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(cc.InputError, match="no Dask scheduler answers"), open_executor(scheduler=address):
            pass


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(cc.InputError, match=r"dask\[distributed\]"), open_executor(scheduler="tcp://127.0.0.1:0"):
        pass
