"""The workbench on loopback, asked as a browser would ask it."""

import json
import time
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from urllib.parse import urlencode

from syncsuite.web.workbench.server import workbench

PATIENCE_S = 180


@dataclass(frozen=True)
class Answer:
    status: int
    headers: dict
    content: bytes

    @property
    def text(self):
        return self.content.decode()

    @property
    def json(self):
        return json.loads(self.content)


class Client:
    def __init__(self, listening):
        self.url, self.bench = listening.url, listening.bench
        self.origin = f"http://127.0.0.1:{self.bench.port}"

    @property
    def folder(self):
        return self.bench.folder

    def get(self, path, **headers):
        return self.send("GET", path, None, headers)

    def post(self, path, form=(), **headers):
        """A form, from one of the workbench's own pages."""
        kind = {"Origin": self.origin, "Content-Type": "application/x-www-form-urlencoded"}
        return self.send("POST", path, urlencode(form, doseq=True), kind | headers)

    def ask(self, path, body=None):
        """As `ask` in bench.js."""
        headers = {"Origin": self.origin, "Accept": "application/json"}
        return self.send(
            "POST" if body is not None else "GET", path, body and json.dumps(body), headers
        )

    def send(self, method, path, body, headers):
        """A header that is None is left out."""
        headers = {"Cookie": f"syncsuite_{self.bench.port}={self.bench.token}"} | headers
        connection = HTTPConnection("127.0.0.1", self.bench.port, timeout=PATIENCE_S)
        try:
            sent = {name.replace("_", "-"): v for name, v in headers.items() if v is not None}
            connection.request(method, path, body, sent)
            response = connection.getresponse()
            return Answer(response.status, dict(response.headers), response.read())
        finally:
            connection.close()

    def until(self, holds=lambda job: not job.get("busy")):
        """The job, once it has ended or is as wanted."""
        deadline = time.monotonic() + PATIENCE_S
        while not holds(job := self.ask("/job").json):
            assert time.monotonic() < deadline, job
            time.sleep(0.05)
        return job


@contextmanager
def serving(folder):
    with workbench(folder) as listening:
        yield Client(listening)
