"""The folder that holds an installation's data."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path


def locate() -> Path:
    return Path(os.environ.get("RCM_DATA_DIR") or user_data_path("rcm-planner", appauthor=False)).resolve()


def secret_key(data_dir: Path) -> str:
    """The installation's key, made on first use.

    Where the folder is read-only, the file commands still work.
    """
    path = data_dir / "secret-key"
    key = secrets.token_urlsafe(50)
    try:
        if not path.exists():
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL
            with suppress(FileExistsError), os.fdopen(os.open(path, flags, 0o600), "w") as file:
                file.write(key)
        return path.read_text().strip() or key
    except OSError:
        return key
