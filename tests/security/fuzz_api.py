"""Runs schemathesis against a throwaway site on loopback, which holds a record of every model.

`python -m tests.security.fuzz_api PATH/TO/schemathesis [ITS OPTIONS]`
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

from tests.site import Site

POPULATE = """
from django.contrib.auth.models import User
from apps.studies.tokens import issue_token
from tests.security.plant import Plant
user = User.objects.create_user("fuzzer")
Plant("quince", user, 7_100_000)
print(issue_token(user, "schemathesis"))
"""
#: Reads come first, while every record is there, and again over whatever the writes stored.
PASSES = ("GET", "POST|PUT|PATCH", "GET", "DELETE")


def fuzz(program, options):
    with tempfile.TemporaryDirectory(prefix="rcm-fuzz-") as folder:
        site = Site(Path(folder), "--workers", "0", "--no-examples")
        try:
            address = urlsplit(site.url)
            assert address.hostname in ("127.0.0.1", "localhost") and address.port, site.url
            environment = {"RCM_FUZZ_TOKEN": site.python(POPULATE).splitlines()[-1], "NO_PROXY": "*"}
            command = [program, "--config-file", str(Path(__file__).with_name("schemathesis.toml")), "run"]
            schema = str(Path(folder, "schema.json"))
            site.rcm("spectacular", "--format", "openapi-json", "--file", schema)
            command += [schema, "--url", site.url, *options]
            command += ["--exclude-name", "DELETE /api/v1/studies/{slug}/"]
            failed = [
                subprocess.call(
                    [*command, "--include-method-regex", methods],
                    cwd=folder,
                    env=site.environment | environment,
                )
                for methods in PASSES
            ]
            print(site.output)  # With the traceback of each server error.
            return int(any(failed))
        finally:
            site.stop()


if __name__ == "__main__":
    sys.exit(fuzz(str(Path(sys.argv[1]).resolve()), sys.argv[2:]))
