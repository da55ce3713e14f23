"""Headless Chromium on local files and loopback, driven through its DevTools pipe."""

import base64
import json
import os
import select
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

NAMES = ("chromium", "chromium-browser", "google-chrome")
FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
)
#: Chromium reads commands from descriptor 3 and answers on 4, which takes a POSIX shell to set up.
LAUNCH = 'exec "$0" "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1'
PATIENCE_S = 120
WINDOW = {"width": 1200, "height": 900, "deviceScaleFactor": 1, "mobile": False}


def find_chromium():
    """Its path, or None if it is absent or cannot be driven on this system."""
    return next(filter(None, map(shutil.which, NAMES)), None) if os.name == "posix" else None


@contextmanager
def browsing(chromium):
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = ["sh", "-c", LAUNCH, chromium, *FLAGS, *as_root, f"--user-data-dir={profile}"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        with subprocess.Popen([*command, "about:blank"], **pipes) as process:
            try:
                yield Tab(process)
            finally:
                process.terminate()


class Tab:
    """One tab. ``events`` holds what has happened since its page was opened."""

    def __init__(self, process):
        self._process, self._unread, self._sent, self._session = process, b"", 0, {}
        self.events = []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.call("Emulation.setDeviceMetricsOverride", **WINDOW)

    def open(self, path, *, anchor="", scripts=True):
        self.call("Emulation.setScriptExecutionDisabled", value=not scripts)
        self.call("Log.clear")
        self.events.clear()
        url = path if str(path).startswith("http:") else Path(path).resolve(strict=True).as_uri()
        url += anchor and f"#{anchor}"
        if "loaderId" not in self.call("Page.navigate", url=url):
            self.call("Page.reload")  # only the anchor changed
        while not self.happened("Page.loadEventFired"):
            self.events.append(self._receive())

    def evaluate(self, expression):
        result = self.call(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        if "exceptionDetails" in result:
            raise RuntimeError(result["result"].get("description"))
        return result["result"].get("value")

    def until(self, expression):
        """Its value, once that is true. The page may change meanwhile."""
        deadline = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline:
            with suppress(RuntimeError):
                if value := self.evaluate(expression):
                    return value
            time.sleep(0.03)
        raise TimeoutError(f"{expression} in: {self.evaluate('document.body.innerText')}")

    def resize(self, width, height):
        self.call(
            "Emulation.setDeviceMetricsOverride", **WINDOW | {"width": width, "height": height}
        )

    def seen(self):
        """A PNG of the window as it is."""
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    def texts(self, selector):
        return self.evaluate(
            f"[...document.querySelectorAll({json.dumps(selector)})].map(e => e.textContent)"
        )

    def on(self, selector, action):
        """Evaluate a property or a call of the first element that matches."""
        return self.evaluate(f"document.querySelector({json.dumps(selector)}).{action}")

    def type(self, selector, text):
        """Replace what a field holds, as from the keyboard."""
        self.on(selector, "focus()")
        self.on(selector, "select()")
        self.call("Input.insertText", text=text)

    def press(self, key, code, text=""):
        for kind in ("keyDown", "keyUp"):
            self.call(
                "Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code, text=text
            )

    def screenshot(self, top=0, height=WINDOW["height"]):
        clip = {"x": 0, "y": top, "width": WINDOW["width"], "height": height, "scale": 1}
        shot = self.call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
        return base64.b64decode(shot["data"])

    def printed(self):
        """The PDF that the browser prints."""
        return base64.b64decode(self.call("Page.printToPDF")["data"])

    def happened(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def call(self, method, **parameters):
        self._sent += 1
        command = {"id": self._sent, "method": method, "params": parameters} | self._session
        self._process.stdin.write(json.dumps(command).encode() + b"\0")
        while (message := self._receive()).get("id") != self._sent:
            self.events.append(message)
            if message.get("params", {}).get("type") == "beforeunload":  # it would wait for ever
                leave = {
                    "id": 0,
                    "method": "Page.handleJavaScriptDialog",
                    "params": {"accept": True},
                }
                self._process.stdin.write(json.dumps(leave | self._session).encode() + b"\0")
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def _receive(self):
        pipe = self._process.stdout
        while b"\0" not in self._unread:
            if not (select.select([pipe], [], [], PATIENCE_S)[0] and (more := pipe.read(1 << 20))):
                raise RuntimeError("Chromium has stopped answering.")
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)
