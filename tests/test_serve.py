"""`rcm serve` as a user starts and stops it."""

import re
import urllib.request

import psutil

from tests.servers import wait_for
from tests.site import Site


def alive(processes):
    return [process for process in processes if process.is_running() and process.status() != "zombie"]


def test_it_prints_its_links_replaces_a_dead_worker_and_ends_everything_on_ctrl_c(tmp_path):
    site = Site(tmp_path, "--workers", "2", "--no-examples")
    try:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert opener.open(f"{site.url}/healthz").status == 200
        link = re.search(r"first account at (\S+)", site.output)[1]
        assert "Create the first account" in opener.open(link).read().decode()

        server = psutil.Process(site.process.pid)
        killed = next(child for child in server.children() if "worker" in child.cmdline())
        killed.kill()
        wait_for(lambda: len(set(alive(server.children())) - {killed}) == 2, what="a new worker")
        family = server.children(recursive=True)
    finally:
        status = site.stop()
    assert status == 0
    assert "SecurityWarning" not in site.output
    assert not alive(family)
