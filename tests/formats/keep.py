"""Writes the fixtures of a new format, once: `python -m tests.formats.keep`."""

import gzip
import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from benchmarks import scratch_site


def folder_of(version):
    return Path(__file__).parent / f"v{version}"


def fields_by_model():
    from apps.reports.snapshot import archived_fields, many_links
    from apps.studies.models import study_models

    return {
        model._meta.label_lower: sorted(field.name for field in (*archived_fields(model), *many_links(model)))
        for model in sorted(study_models(), key=lambda model: model._meta.label_lower)
    }


def main():
    scratch_site.start()
    from django.contrib.auth.models import User
    from django.contrib.sessions.models import Session

    from apps.reports.archive import VERSION, write_archive
    from rcm_site.backups import back_up
    from tests.security.plant import Plant

    folder = folder_of(VERSION)
    folder.mkdir(exist_ok=True)
    study = Plant("抽水站", User.objects.get(), base=1000).study
    Session.objects.all().delete()
    (folder / "study.rcm.zip").write_bytes(write_archive(study))
    lines = (f"  {json.dumps(label)}: {json.dumps(names)}" for label, names in fields_by_model().items())
    (folder / "fields.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    with tempfile.TemporaryDirectory() as scratch:
        back_up(path := Path(scratch) / "database")
        with closing(sqlite3.connect(path)) as database:
            database.execute("VACUUM")
        (folder / "database.sqlite3.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))


if __name__ == "__main__":
    main()
