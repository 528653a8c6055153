"""Runs schemathesis against a throwaway site on loopback, which holds a record of every model.

    python -m tests.security.fuzz_api PATH/TO/schemathesis [--seed N] [--examples N] [--only REGEX]

Under `python -m tests.servers` the site is on PostgreSQL. It has no workers, and its e-mail goes nowhere.
"""

import argparse
import base64
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter, namedtuple
from pathlib import Path
from urllib.parse import urlsplit

from tests.files import ROOT
from tests.site import Site

#: Name, methods, phases, and whether writes are kept. At first every request meets the same whole study. Then
#: the writes pile up, and the reads have to cope with what they stored.
PASSES = (
    ("undone", "GET|POST|PUT|PATCH|DELETE", "coverage,fuzzing", "no"),
    ("kept", "POST|PATCH", "fuzzing", "yes"),
    ("read", "GET", "fuzzing", "yes"),
)
Sent = namedtuple("Sent", "method path status mode")


def prepare(folder):
    """Runs in the site's own environment. It prints a token."""
    from django.contrib.auth.models import User

    from apps.studies.rest.reference import Generator
    from tests.security.plant import Plant
    from tests.security.samples import UPLOADS, Samples, add_spares
    from tests.security.visiting import Visitor

    plant = Plant("quince", User.objects.create_user("fuzzer"), 7_100_000)
    add_spares(plant)
    schema, visitor = Generator().get_schema(public=True), Visitor(plant.owner, SERVER_NAME="127.0.0.1")
    samples, operations = Samples(schema, plant, visitor), {}
    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            if path in UPLOADS:
                content = samples.get(samples.root + UPLOADS[path].format(first=plant.base + 1)).content
                slug = {"slug": plant.study.slug} if "{slug}" in path else {}
                requests = [
                    {"path": slug, "query": {}, "body": None, "upload": base64.b64encode(content).decode()}
                ]
            else:
                requests = [request for request, _ in samples.accepted(method.upper(), path)]
            operations[f"{method.upper()} {path}"] = {"requests": requests, "links": samples.links(operation)}
            if not requests:
                print("No request works for", method, path, samples.refusals)
    text = json.dumps(schema)
    Path(folder, "schema.json").write_text(text)
    names = sorted(set(re.findall(r'"(\w+)": {', text)))
    Path(folder, "samples.json").write_text(json.dumps({"operations": operations, "names": names}))
    print(visitor.token)


def summary(lines):
    """A request that is meant to break the schema counts among the writes, though it ought to be refused."""
    sent = [Sent(*line.split()) for line in lines]

    def share(some):
        return f"{sum(each.status < '300' for each in some)} of {len(some)}"

    writes = [each for each in sent if each.method != "GET"]
    tried = {each[:2] for each in sent}
    accepted = {each[:2] for each in sent if each.status < "300"}
    statuses = dict(sorted(Counter(each.status for each in sent).items()))
    fitting = [each for each in writes if each.mode == "positive"]
    return (
        f"{len(sent)} requests to {len(tried)} operations: {statuses}\n"
        f"Writes accepted: {share(writes)}; of those that fit the schema, {share(fitting)}\n"
        f"Operations that accepted nothing: {sorted(tried - accepted)}"
    )


def fuzz(asked):
    with tempfile.TemporaryDirectory(prefix="rcm-fuzz-") as folder:
        settings = {"DJANGO_SETTINGS_MODULE": "tests.security.fuzz_settings", "PYTHONPATH": str(ROOT)}
        site = Site(Path(folder), "--workers", "0", "--no-examples", environment=settings)
        try:
            address = urlsplit(site.url)  # As the site itself printed it, once it had bound a free port.
            assert address.hostname == "127.0.0.1" and address.port, site.url
            *notes, site.token = site.python(
                f"from {__spec__.name} import prepare; prepare({folder!r})"
            ).split("\n")
            print(*notes, sep="\n", flush=True)
            assert [study["slug"] for study in site.api("GET", "studies/")["results"]] == ["plant-7100000"]
            failed = [run_pass(asked, site, folder, *each) for each in PASSES if each[0] in asked.passes]
            print(site.output)  # With the traceback of each server error.
            print(summary(Path(folder, "statuses.txt").read_text().splitlines()))
            return int(any(failed))
        finally:
            site.stop()


def run_pass(asked, site, folder, name, methods, phases, keep):
    environment = {
        "NO_PROXY": "*",
        "SCHEMATHESIS_HOOKS": str(Path(__file__).with_name("fuzz_hooks.py")),
        "RCM_FUZZ_TOKEN": site.token,
        "RCM_FUZZ_FOLDER": folder,
        "RCM_FUZZ_KEEP": keep,
        "RCM_FUZZ_SEED": f"{asked.seed} {name}",
    }
    command = [asked.program, "--config-file", str(Path(__file__).with_name("schemathesis.toml")), "run"]
    command += [
        "../schema.json",
        "--url",
        site.url,
        "--include-name-regex",
        f"^({methods}) (?=.*({asked.only}))",
    ]
    command += ["--phases", "fuzzing" if asked.no_coverage else phases, "--seed", str(asked.seed)]
    command += ["--max-examples", str(asked.examples)]
    (own := Path(folder, name)).mkdir()  # Or it would replay what it cached in the pass before.
    return subprocess.call(command, cwd=own, env=site.environment | environment)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=lambda path: str(Path(path).absolute()))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--examples", type=int, default=10, help="for each operation, in each pass")
    parser.add_argument("--only", default="/", help="the addresses to try, as a regular expression")
    parser.add_argument("--passes", nargs="+", default=[name for name, *_ in PASSES])
    parser.add_argument("--no-coverage", action="store_true", help="leave out the phase that no seed changes")
    sys.exit(fuzz(parser.parse_args()))
