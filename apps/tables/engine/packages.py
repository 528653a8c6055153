"""A look inside a zipped spreadsheet before calamine opens it."""

import io
from zipfile import ZipFile

from . import limits


def inspect_package(data: bytes) -> dict[str, dict[tuple[int, int], str]]:
    with ZipFile(io.BytesIO(data)) as package:
        limits.check_unpacked(sum(member.file_size for member in package.infolist()))
    return {}
