"""`optdesign app` as a process of its own, on loopback."""

import http.client
import os
import signal
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

PATIENCE_S = 180


class App:
    ROOT = Path(__file__).parents[2]

    def __init__(self, path, log, prelude=""):
        """`prelude` is Python code that runs first."""
        program = f"{prelude}\nimport runpy; runpy.run_module('optdesign', run_name='__main__')"
        command = [sys.executable, "-c", program, "app", str(path), "--no-browser"]
        # NiceGUI changes its ways under pytest, and users do not run it so.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
        self._log = Path(log)
        with self._log.open("a") as errors:
            self.process = subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=errors, text=True, cwd=self.ROOT, env=environment
            )
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self.log
        parts = urlsplit(self.address)
        self.port, self.origin, self.token = parts.port, f"http://{parts.netloc}", parts.query.removeprefix("token=")

    @property
    def log(self):
        return self._log.read_text()

    def ask(self, path, method="GET", body=None, **headers):
        """The status and the text of a reply. The request always goes to this process, whatever its headers say."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)
        try:
            connection.request(method, path, body, {name.replace("_", "-"): each for name, each in headers.items()})
            reply = connection.getresponse()
            return reply.status, reply.read().decode(errors="replace")
        finally:
            connection.close()

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        try:
            return self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()
            self.process.stdout.close()
