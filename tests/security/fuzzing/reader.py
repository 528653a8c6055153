"""One reader's process for many spreadsheets, since starting Python would take most of each case.

It keeps the reader's limit on memory, and is replaced when a file ends it.
"""

import pickle
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from functools import cache
from types import SimpleNamespace
from unittest import mock

from apps.problems import Problem
from apps.tables.engine import calamine_child, spreadsheets

#: A file of a few kilobytes that takes more CPU time than this is a fault.
MOST_SECONDS = 10


@cache
def _reader():
    """It ends when its input does, with this process."""
    opened = ExitStack()
    errors = opened.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": errors}
    process = subprocess.Popen([sys.executable, "-m", __name__], cwd=spreadsheets.ROOT, **pipes)
    return opened.enter_context(process), errors, opened


def _run(command, input, **options):
    process, errors, opened = _reader()
    pickle.dump(input, process.stdin)
    process.stdin.flush()
    try:
        return subprocess.CompletedProcess(command, *pickle.load(process.stdout))
    except EOFError:
        _reader.cache_clear()
        with opened:
            assert process.wait() != -signal.SIGPROF, f"It took more than {MOST_SECONDS} CPU seconds."
            errors.seek(0)
            return subprocess.CompletedProcess(command, process.returncode, b"", errors.read())


@contextmanager
def one_reader():
    stand_in = SimpleNamespace(run=_run, TimeoutExpired=subprocess.TimeoutExpired)
    with mock.patch.object(spreadsheets, "subprocess", stand_in):
        yield


def _outcome(data):
    """The exit code, output and errors of a process that read only this."""
    signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
    try:
        return 0, pickle.dumps(calamine_child.read(data)), b""
    except Problem as problem:
        return 0, pickle.dumps(problem), b""
    except BaseException as error:  # A panic in Rust is no Exception.
        return 1, b"", ascii(error).encode()


if __name__ == "__main__":
    while sys.stdin.buffer.peek(1):
        pickle.dump(_outcome(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
        sys.stdout.buffer.flush()
