"""A real `rcm serve`, with its workers, on a free loopback port and a data folder of its own."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import time
import urllib.error
import urllib.request

from tests.files import ROOT


def wait_for(condition, seconds=120, what="the condition"):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)
    return value


class Site:
    def __init__(self, folder, *options, environment=None):
        self.log = folder / "serve.log"
        own = (
            "DATABASE_URL",
            "REDIS_URL",
            "EMAIL_URL",
            "DJANGO_SETTINGS_MODULE",
            "DJANGO_ALLOW_ASYNC_UNSAFE",
        )
        self.environment = {name: value for name, value in os.environ.items() if name not in own}
        self.environment |= {"RCM_DATA_DIR": str(folder / "data"), **(environment or {})}
        self.token = None
        with self.log.open("w") as log:
            command = self._command("serve", "--port", "0", *options)
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)
        try:
            wait_for(
                lambda: "Ctrl-C" in self.output or self.process.poll() is not None, what="the site to start"
            )
            assert self.process.poll() is None, self.output
        except BaseException:
            self.stop()
            raise
        self.url = re.search(r"is at (\S+)/", self.output)[1]

    @property
    def output(self):
        return self.log.read_text()

    def _command(self, *arguments):
        return [sys.executable, str(ROOT / "manage.py"), *arguments]

    def rcm(self, *arguments):
        """Runs a command on the site's data, and returns what it printed."""
        done = subprocess.run(self._command(*arguments), env=self.environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def python(self, code):
        """Runs Python against the site's database, and returns what it printed."""
        return self.rcm("shell", "--no-imports", "--command", code)

    def add_user(self, name, password):
        """Makes the account, and uses its token for `api`."""
        self.token = self.python(
            "from django.contrib.auth.models import User; from apps.studies.tokens import issue_token;"
            f"print(issue_token(User.objects.create_user({name!r}, password={password!r}), 'tests'))"
        )

    def api(self, method, path, body=None):
        """Calls /api/v1/<path>, and returns the reply's JSON."""
        request = urllib.request.Request(
            f"{self.url}/api/v1/{path}",
            data=None if body is None else json.dumps(body).encode(),
            headers={"Authorization": f"Token {self.token}", "Content-Type": "application/json"},
            method=method,
        )
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                request, timeout=120
            ) as reply:
                return json.loads(reply.read() or "null")
        except urllib.error.HTTPError as error:
            raise AssertionError(f"{method} {path}: {error.code} {error.read().decode()[:2000]}") from error

    def new_study(self, name="Pumping station", **fields):
        """Returns its slug."""
        return self.api("POST", "studies/", {"name": name, **fields})["slug"]

    def results(self, slug):
        """The study's results document, once no job is pending."""

        def settled():
            document = self.api("GET", f"studies/{slug}/results/")
            return document if document["pending"] == 0 else time.sleep(0.8)

        return wait_for(settled, 600, "the study's jobs")

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(20)
        self.process.kill()
        return self.process.wait()
