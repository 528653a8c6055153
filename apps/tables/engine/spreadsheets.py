"""XLSX, XLS and ODS. They are opened only in a process of their own, with limits on its memory and time.

A tiny file can ask for any amount of either. Calamine allocates a sheet's whole bounding rectangle, and
aborts if it cannot, which would otherwise end the web server.
"""

import os
import pickle
import subprocess
import sys
from pathlib import Path

from apps.problems import Problem

from . import limits
from .cells import Sheet

ZIP = b"PK\x03\x04"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
TOO_LARGE = (b"memory allocation", b"MemoryError", b"Cell limit exceeded")
ROOT = Path(__file__).resolve().parents[3]


def read_spreadsheet(data: bytes) -> tuple[Sheet, ...]:
    # The path serves a checkout that was never installed; -P keeps the current folder out of it.
    paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", f"{__package__}.calamine_child"],
            input=data,
            capture_output=True,
            timeout=limits.MAX_READER_SECONDS,
            env=os.environ | {"PYTHONPATH": paths},
        )
    except subprocess.TimeoutExpired:
        raise Problem(
            "The file took more than %(limit)s seconds to read.", limit=limits.MAX_READER_SECONDS
        ) from None
    if child.returncode:
        if any(sign in child.stderr for sign in TOO_LARGE):
            raise limits.too_many_cells()
        raise damaged()
    answer = pickle.loads(child.stdout)
    if isinstance(answer, Problem):
        raise answer
    return answer


def damaged() -> Problem:
    return Problem("The file is damaged, or is not a spreadsheet in XLSX, XLS or ODS format.")


def protected() -> Problem:
    return Problem("The file is protected by a password. Save a copy without one.")
