"""A workbench that a test starts for itself."""

import http.client
import json
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

SLOW = " + ".join(f"Bootstrap(Var(Empirical([1, 2, 3, 5, 8, 13, 21, {last}]))).mse" for last in range(30, 50))


class Server:
    def __init__(self, *arguments, port=0):
        command = [sys.executable, "-m", "symprem", "serve", "--no-browser", "--port", port, *arguments]
        self.process = subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        found = re.search(r"http://127\.0\.0\.1:(\d+)/\?token=(\S+)", self.process.stdout.readline())
        self.address, self.port, self.token = found[0], int(found[1]), found[2]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.stop()

    def stop(self):
        """What it wrote to standard error."""
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGINT)
        return self.process.communicate(timeout=60)[1]

    def request(self, path, fields=None, token=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        body = fields if fields is None or isinstance(fields, bytes) else json.dumps(fields).encode()
        query = f"?token={self.token if token is None else token}" * (token != "")
        connection.request("GET" if body is None else "POST", path + query, body, headers)
        return connection.getresponse()

    def replies(self, kind, **fields):
        with self.request(f"/api/{kind}", fields) as response:
            yield from map(json.loads, response)

    def derive(self, text, **more):
        """The outline's cards, each with its content if that was sent."""
        outline, *rest = self.replies("derive", **{"text": text, "opened": [], "have": [], "line": 1} | more)
        contents = {content["key"]: content for content in rest}
        return [card | contents.get(card["key"], {}) for card in outline["cards"]]

    def family(self):
        """The ids of the server and all its descendants (Linux)."""
        parents = {}
        for path in Path("/proc").glob("[0-9]*"):
            if fields := _status(int(path.name)):
                parents[int(path.name)] = int(fields[1])
        found = [self.process.pid]
        for pid in found:
            found += [child for child, parent in parents.items() if parent == pid]
        return found

    def busy_workers(self):
        return [pid for pid in self.family()[2:] if _status(pid)[:1] == ["R"]]


def _status(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return []


def is_alive(pid):
    return _status(pid)[:1] not in ([], ["Z"])


def eventually(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.1)
    return False
