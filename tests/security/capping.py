"""Doing something in a child process that has little memory and CPU time to spare."""

import gc
import multiprocessing
import traceback
from dataclasses import dataclass

import psutil
import pytest

resource = pytest.importorskip("resource")

MEGABYTES = 600  #: Beyond what the process holds already.
CPU_SECONDS = 30


@dataclass
class Outcome:
    value: object
    megabytes: float  #: The growth of its peak, or the peak of a process that it started if that is more.
    seconds: float


def capped(action):
    """The child is a fork, so it has this process's database. It must leave that as it found it."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(target=_perform, args=(action, theirs))
    child.start()
    theirs.close()
    try:
        outcome = ours.recv()
    except EOFError:
        outcome = None
    child.join()
    assert outcome is not None, f"it was stopped by signal {-child.exitcode}"
    assert isinstance(outcome, Outcome), outcome
    return outcome


def _perform(action, pipe):
    gc.freeze()  # Or each collection would copy all the parent's pages.
    held = psutil.Process().memory_info()
    for kind, most in (
        (resource.RLIMIT_AS, held.vms + MEGABYTES * 2**20),
        (resource.RLIMIT_CPU, CPU_SECONDS),
        (resource.RLIMIT_CORE, 0),
    ):
        resource.setrlimit(kind, (most, resource.getrlimit(kind)[1]))
    try:
        value = action()
    except BaseException:
        pipe.send(traceback.format_exc()[-2000:])
        return
    own, started = resource.getrusage(resource.RUSAGE_SELF), resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes = (max(own.ru_maxrss, started.ru_maxrss) * 1024 - held.rss) / 2**20
    pipe.send(Outcome(value, megabytes, sum(each.ru_utime + each.ru_stime for each in (own, started))))
