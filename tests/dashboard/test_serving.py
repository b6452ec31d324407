"""One server, several people: fairness, privacy, limits, and what happens when things die."""

import re
import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest

from pmuplace import Grid, load
from pmuplace.core.model.problem import Problem
from pmuplace.core.workers.job import Job
from pmuplace.core.workers.pool import Pool
from pmuplace.dashboard import opening_run
from pmuplace.dashboard.app import complete_app
from pmuplace.dashboard.grids import Grids
from pmuplace.dashboard.guard import Access
from pmuplace.dashboard.jobs import tasks
from pmuplace.dashboard.jobs.registry import GoneError, JobRegistry
from pmuplace.dashboard.limits import Limits
from pmuplace.dashboard.services import Services
from pmuplace.dashboard.shell import create_shell, serves

from ..helpers.servers import BYTES, JSON, ROOT, Server, Visitor, until

ENDLESS = {"grid": "ieee300", "algorithm": "mbpso", "iterations": 100_000}
EDGES = b"from_bus,to_bus\n1,2\n2,3\n"


@pytest.fixture(scope="module")
def server():
    with Server("--workers", "1") as running:
        yield running
        assert "Traceback" not in running.logged(), running.logged()


def test_the_queue_takes_people_in_turn_and_clicks_do_not_wait(server):
    ann, bob = Visitor(server), Visitor(server)
    first = ann.run(**ENDLESS)
    until(lambda: ann.state(first)["state"] == "running", 300)
    second, bobs = ann.run(**ENDLESS), bob.run()
    assert (bob.state(bobs)["place"], ann.state(second)["place"]) == (1, 2)
    assert bob.ask("judge", question={"grid": "ieee14"}, pmus=[["2", None]])["row"]["sori"] == 5
    assert server.health()["running"] == 1

    ann.ask("follow", token=first["token"], stop=True)
    assert len(bob.finish(bobs)["pmus"]) == 4
    until(lambda: ann.state(second)["state"] == "running")
    ann.ask("follow", token=second["token"], stop=True)


def test_nobody_reaches_another_persons_run_or_upload(server):
    ann, bob = Visitor(server), Visitor(server)
    grid = ann.upload("mine.csv", EDGES)["grid"]
    run = ann.run(**ENDLESS)
    for route in ("follow", "frame", "job", "finding", "frequency"):
        theirs = bob.ask(route, token=run["token"], stop=True)
        assert (
            theirs
            == bob.ask(route, token="no-such-run")
            == {"refused": "The server no longer has this run.", "gone": True}
        )
    assert bob.ask("scene", grid=grid)["gone"]
    assert ann.ask("scene", grid=grid)["ids"] == ["1", "2", "3"]
    assert ann.state(run)["state"] != "stopped"
    ann.ask("follow", token=run["token"], stop=True)


def test_a_preview_keeps_nothing_and_other_roles_make_another_grid(server):
    table = b"from_bus,to_bus,Far\n1,2,3\n2,3,4\n"
    ann, bob = Visitor(server), Visitor(server)
    usual = ann.upload("mine.csv", table)["grid"]
    assert bob.upload("mine.csv", table, preview="first")["effect"].startswith("A grid of 3 buses")
    assert bob.ask("scene", grid=usual)["gone"]
    chosen = ann.upload("mine.csv", table, column="Far", role="to_bus")["grid"]
    assert ann.ask("scene", grid=chosen)["ids"] == ["1", "2", "3", "4"]
    assert ann.ask("scene", grid=usual)["ids"] == ["1", "2", "3"]


@pytest.mark.parametrize("cost", ["-5", "2e12", "4,0,0", [40], {"a": 1}])
def test_a_bad_cost_is_refused_by_name(server, cost):
    question = {"grid": "ieee14", "constraints": {"pmu_cost": cost}}
    assert "The cost of a PMU" in Visitor(server).ask("judge", question=question)["refused"]


def test_the_browser_cannot_name_a_path(server, tmp_path):
    (tmp_path / "private.csv").write_bytes(EDGES)
    (tmp_path / "lines.dss").write_text("New Line.a Bus1=secret Bus2=other")
    visitor = Visitor(server)
    assert "refused" in visitor.ask("scene", grid=str(tmp_path / "private.csv"))
    assert "refused" in visitor.upload(str(tmp_path / "private.csv"), b"")
    script = f"New Circuit.c Bus1=a\nRedirect {tmp_path / 'lines.dss'}\n"
    assert "secret" not in visitor.upload("master.dss", script.encode())["refused"]
    assert visitor.fetch("assets/%2e%2e/pyproject.toml")[1].find(b"setuptools") == -1


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"iterations": 100_001}, "100,000 for the iterations"),
        ({"population": 10_001}, "10,000 for the population"),
        ({"time_limit": 601}, "600 for the time limit"),
    ],
)
def test_limits_on_a_run_hold_on_the_server(server, settings, words):
    visitor = Visitor(server)
    assert words in visitor.run(algorithm="mbpso", **settings)["refused"]
    variant = ":".join(["mbpso", *(f"{name}={value}" for name, value in settings.items())])
    assert (
        words in visitor.ask("compare", question={"grid": "ieee14"}, variants=[variant])["refused"]
    )


def test_limits_on_runs_each_and_on_sizes(server):
    visitor = Visitor(server)
    runs = [visitor.run(**ENDLESS) for _ in range(3)]
    assert "You have 3 runs going" in visitor.run()["refused"]
    for run in runs:
        visitor.ask("follow", token=run["token"], stop=True)
    assert (
        "5,000 runs"
        in visitor.ask("compare", question={"grid": "ieee14"}, variants=["ga"], runs=5001)[
            "refused"
        ]
    )
    assert visitor.fetch("api/judge", b" " * (Limits().request_bytes + 1), **JSON)[0] == 413
    too_long = {"Content-Length": str(2**30)}
    assert visitor.fetch(f"api/open?name=a&size={2**30}", b"", **BYTES, **too_long)[0] == 413


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[]",
        b'{"question": 3}',
        b'{"question": {"grid": "ieee14", "rules": {"channels": "x"}}}',
        b'{"question": {"grid": "ieee14"}, "pmus": [["99", null]], "algorithm": "x"}',
    ],
)
def test_a_malformed_request_is_refused_in_words(server, body):
    for route in ("judge", "run", "inquire", "compare", "export/study", "lesson", "open"):
        status, reply = Visitor(server).fetch(f"api/{route}", body, **JSON)
        assert (status, b"refused" in reply) == (200, True), route


def test_foreign_hosts_and_origins_are_refused(server):
    visitor = Visitor(server)
    assert visitor.fetch("", Host="rebound.example")[0] == 403
    for origin in ("http://other.example", "http://127.0.0.1:1", "null"):
        assert visitor.fetch("api/scene", b'{"grid": "ieee14"}', Origin=origin, **JSON)[0] == 403
    assert (
        visitor.fetch("api/scene", b'{"grid": "ieee14"}', Origin=server.url[:-1], **JSON)[0] == 200
    )
    assert b"Werkzeug" not in visitor.fetch("console")[1]
    assert "does not go by that host name" in server.logged()


def test_a_server_that_listens_everywhere_answers_to_its_own_names_only():
    access = Access("0.0.0.0", ("pmu.example",), "secret")
    client = complete_app(create_shell(access), Services(1, Limits()), access).server.test_client()
    for host, status in (
        (socket.gethostname(), 200),
        ("192.0.2.7:8050", 200),
        ("pmu.example", 200),
        ("other.example", 403),
    ):
        assert client.get("/health", headers={"Host": host}).status_code == status


def test_a_killed_worker_fails_only_its_own_run_and_is_replaced(server):
    ann, bob = Visitor(server), Visitor(server)
    doomed = ann.run(**ENDLESS)
    until(lambda: ann.ask("follow", token=doomed["token"])["points"], 300)
    waiting = bob.run()
    for worker in server.workers():
        worker.kill()
    assert "stopped unexpectedly" in ann.finish(doomed)["error"]
    assert bob.finish(waiting)["status"] == "optimal"


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_shared_server_needs_its_link_and_leaves_no_process_behind(how):
    with Server("--allow-host", "pmu.example", "--prefix", "/pmu", "--workers", "1") as server:
        visitor = Visitor(server)
        assert "/pmu/?token=" in server.link
        for path in ("", "?token=guess", "_dash-layout", "assets/main.js"):
            assert visitor.fetch(path)[0] == 403
        assert b'src="/pmu/_dash-component-suites' in visitor.fetch(server.link)[1]
        run = visitor.run(**ENDLESS)
        until(lambda: visitor.ask("follow", token=run["token"])["points"], 300)
        children = psutil.Process(server.process.pid).children(recursive=True)
        server.process.send_signal(how)
        server.process.wait(30)
        until(lambda: all(map(ended, children)))
        assert "Traceback" not in server.logged()


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_abandoned_runs_stop_and_old_data_goes():
    limits = Limits(kept_grids=2)
    ledger, grids = JobRegistry(limits), Grids(limits, {})
    watched, abandoned, old = (ledger.add(Job(owner, tasks.solve, ())) for owner in "abc")
    abandoned.touched = time.monotonic() - limits.abandoned_seconds - 1
    old.touched = time.monotonic() - limits.kept_seconds - 1
    ledger.sweep()
    assert (watched.state, abandoned.state, len(ledger)) == ("queued", "stopped", 2)
    for _ in range(50):
        ledger.add(Job("d", tasks.solve, ())).stop()
    assert len(ledger) == 2 + limits.kept_jobs

    for key in "xyz":
        grids.put("a", key, Grid.from_corridors([(1, 2)]))
    assert len(grids) == 2
    with pytest.raises(GoneError):
        grids.get("a", "x")


def test_a_job_that_cannot_be_sent_fails_alone():
    pool = Pool(1)
    try:
        unsendable = pool.submit(Job("a", tasks.solve, (lambda: None,)))
        sound = pool.submit(Job("b", tasks.solve, (Problem(load("ieee14")), "greedy", {})))
        assert sound.ended.wait(300)
        assert (unsendable.state, sound.state) == ("failed", "done")
    finally:
        pool.close()


def test_a_port_in_use_gets_a_plain_message(server):
    command = [sys.executable, "app.py", "--no-browser", "--port", str(server.port)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert (done.returncode, "Choose another with --port" in done.stderr) == (2, True)


def test_the_shell_serves_the_page_as_the_whole_application_does():
    apps = (
        create_shell(Access()),
        complete_app(create_shell(Access()), Services(1, Limits()), Access()),
    )
    early, whole = (app.server.test_client() for app in apps)
    page = early.get("/").text
    scripts = re.compile(r"<script(?! id=._dash-config).*?</script>", re.S)
    assert scripts.findall(page) == scripts.findall(whole.get("/").text)
    for path in re.findall(r'(?:src|href)="/?([^"?]+)', page):
        with early.get(path) as reply:
            assert (serves(f"/{path}"), reply.status_code) == (True, 200), path
    assert early.get("/", headers={"Host": "elsewhere.example"}).status_code == 403


def test_the_server_can_listen_before_numpy_is_imported():
    script = "import sys, pmuplace.cli, pmuplace.dashboard.server; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).strip() == b"False"


def test_the_opening_run_is_kept_until_the_code_or_the_file_changes(tmp_path, monkeypatch):
    runs, solve = [], tasks.solve
    monkeypatch.setattr(opening_run, "FOLDER", tmp_path)
    monkeypatch.setattr(tasks, "solve", lambda *given: runs.append(given[1]) or solve(*given))

    def made_afresh():
        runs.clear()
        found = opening_run.opening_run("ieee14", "greedy", 60)
        assert (found.proof.bound, found.points[-1].valid) == ((4, True), True)
        return "greedy" in runs

    assert [made_afresh(), made_afresh()] == [True, False]
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:-9])
    assert [made_afresh(), made_afresh()] == [True, False]
    monkeypatch.setattr(opening_run, "_code_mark", lambda: b"edited")
    assert made_afresh()
    monkeypatch.setattr(opening_run, "FOLDER", path / "no folder can be made in a file")
    assert made_afresh()
