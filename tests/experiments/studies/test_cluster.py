"""A real scheduler and two worker processes on loopback. They lose sight of the client's files."""

import os
import shutil
import subprocess
import sys

import pytest

from experiments.studies import progress
from experiments.studies.planning.file import load_study
from experiments.studies.planning.plan import make_plan
from experiments.studies.run_study import run_study

distributed = pytest.importorskip("distributed")

STRATEGY = """
from agents import Strategy

class strategy(Strategy):
    def choose(self, seen, learning):
        return int(self.rng.integers(3))
"""


@pytest.fixture
def address(tmp_path_factory):
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **local) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--local-directory", "."]
        workers = [subprocess.Popen(command, cwd=tmp_path_factory.mktemp("worker")) for _ in range(2)]
        try:
            cluster.wait_for_workers(2, timeout=60)
            yield cluster.scheduler_address
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_dask_equals_local_with_own_files_an_interruption_and_a_dead_worker(
    here, watched_rule, address, assert_same, monkeypatch
):
    own = here / "own"
    shutil.copytree("policy", own / "policy")
    shutil.move("watched.py", own)
    (own / "dice.py").write_text(STRATEGY)
    agents = "own/policy@block2+own/dice.py@block1+bandit"
    study = {
        "rules": "own/watched.py",
        "agents": agents,
        "seeds": 2,
        "train_days": 40,
        "days": 3,
        "audit_days": 0,
    }
    plan = make_plan(load_study("case.json", study))
    run_study(plan, here / "local", workers=1)
    needed = len(watched_rule.read_text().split())
    watched_rule.unlink()
    shutil.rmtree(own)
    os.remove("case.json")

    def interrupt(self, event):
        if getattr(event, "days", 0) >= 30:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(progress.Progress, "__call__", interrupt)
        run_study(plan, here / "cluster", scheduler=address)
    shutil.copytree("cluster", "resumed-here")
    run_study(plan, here / "resumed-here", workers=1)
    assert 0 < watched_rule.read_text().split().count(str(os.getpid())) <= needed - 30
    assert_same("local", "resumed-here")

    (here / "trap").write_text("1 os.kill(os.getpid(), signal.SIGKILL)")
    topics, subscribe = [], distributed.Client.subscribe_topic

    def noted(client, topic, handler):
        topics.append(topic)
        subscribe(client, topic, handler)

    monkeypatch.setattr(distributed.Client, "subscribe_topic", noted)
    run_study(plan, here / "cluster", scheduler=address)
    assert not (here / "trap").exists()
    assert_same("local", "cluster")
    with distributed.Client(address, set_as_default=False) as client:
        # The interrupted study's worker may have sent late events, so only the finished one's must be gone.
        (finished,) = {topic for topic in topics if "unravel" in topic}
        assert finished not in client.get_events()
