"""The workbench's server, as a client on this machine finds it."""

import base64
import json
import socket
import sys

import pytest
from serving import SLOW, Server, eventually, is_alive
from support import run

linux = pytest.mark.skipif(sys.platform != "linux", reason="processes are looked up in /proc")


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("workbench") / "notes.prem"
    path.write_bytes(b"E(Poisson(2))\r\n")
    return path


@pytest.fixture(scope="module")
def server(file):
    with Server(file) as server:
        yield server
        assert server.stop() == "" and server.process.returncode == 0


def test_only_its_own_page_is_answered(server):
    for path, body in (("/", None), ("/editor.js", None), ("/api/start", None), ("/api/names", {}), ("/api/save", {})):
        for token in ("", "guess", "%C3%A9"):
            assert server.request(path, body, token).status == 403
        for header in (
            {"Host": f"example.invalid:{server.port}"},
            {"Origin": "http://127.0.0.1:1"},
            {"Origin": "null"},
        ):
            assert server.request(path, body, **header).status == 403
    page = server.request("/", Origin=f"http://127.0.0.1:{server.port}")
    assert page.status == 200 and "default-src 'none'; script-src 'self';" in page.headers["Content-Security-Policy"]
    assert server.request("/..%2Fserver.py").status == server.request("/api/cancel", {}).status == 404


@pytest.mark.parametrize(
    ("body", "status"),
    [(b"{", 400), (b"[" * 100_000, 400), ({"text": 1}, 400), ({"text": "", "opened": [[]], "have": [], "line": 1}, 400)]
    + [(b" " * 500_001, 413)],
    ids=range(5),
)
def test_bad_requests_are_refused(server, body, status):
    assert server.request("/api/derive", body).status == status


def test_cards_that_the_page_has_are_not_sent_and_detail_is_on_request(server):
    text = "X = Exponential(mean=3)\nVar(X)"
    first = server.derive(text)
    second = server.derive(text + "\nE(X)", have=[card["key"] for card in first])
    assert ["html" in card for card in second] == [False, False, True]
    assert "∫" in server.derive(text, opened=[first[1]["key"]])[1]["html"] and "∫" not in first[1]["html"]
    (latex,) = server.replies("latex", text=text, key=first[1]["key"])
    assert "is exponential" in latex["text"] and r"\mathrm{Var}[X]" in latex["text"]


def test_it_reads_no_other_file_and_text_stays_text(server, file):
    cards = server.derive(f'# <script>alert(1)</script> \ud800\nData("{file}", column="a")')
    assert "&lt;script&gt;" in cards[0]["html"] and "reads only the files" in cards[1]["message"]


def test_downloads(server):
    def download(text, form):
        return next(server.replies("download", text=text, form=form))

    assert base64.b64decode(download("E(Poisson(2))", "latex")["file"]).startswith(rb"\documentclass")
    assert b"<math" in base64.b64decode(download("E(Poisson(2))", "html")["file"])
    pdf = download("E(Poisson(2))", "pdf")
    assert "needs pdflatex" in pdf.get("message", "") or base64.b64decode(pdf["file"]).startswith(b"%PDF")
    assert download("1\nE(", "html")["message"].startswith("line 2")


def test_saving_keeps_the_line_endings_and_notices_another_writer(server, file):
    stored = json.load(server.request("/api/start"))["file"]
    saved = server.request("/api/save", {"text": "λ\n", "version": stored["version"], "force": False})
    assert saved.status == 200 and file.read_bytes() == "λ\r\n".encode()
    stale = {"text": "2\n", "version": stored["version"], "force": False}
    assert server.request("/api/save", stale).status == 409 and file.read_bytes() == "λ\r\n".encode()
    assert server.request("/api/save", stale | {"force": True}).status == 200 and file.read_bytes() == b"2\r\n"
    assert list(file.parent.iterdir()) == [file]


@linux
def test_slow_statements_do_not_hold_up_a_quick_one_and_end_when_nobody_waits(server):
    text = "\n".join([*(f"{j} + {SLOW}" for j in range(5)), "E(Poisson(41))"])
    replies = server.replies("derive", text=text, opened=[], have=[], line=1)
    assert len(next(replies)["cards"]) == 6 and "<mn>41</mn>" in next(replies)["html"]
    assert server.busy_workers()
    replies.close()
    assert eventually(lambda: not server.busy_workers())


@linux
def test_the_time_limit_stops_a_statement_and_nothing_outlives_a_killed_server():
    with Server("--timeout", 0.5) as server:
        assert "time limit of 0.5 s" in server.derive(SLOW)[0]["message"]
        family = server.family()
        server.process.kill()
        assert len(family) >= 3 and eventually(lambda: not any(map(is_alive, family)))


def test_a_bad_start_says_why(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        in_use = run("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert in_use.returncode == 2 and "it is in use" in in_use.stderr
    assert "not a plain file" in run("serve", "--no-browser", tmp_path).stderr
