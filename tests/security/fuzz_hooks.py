"""Loaded by schemathesis, in its own environment: brings what it makes up as far as the product's code.

A made-up body has many faults at once, and the first check refuses it. So most requests are one that works
(from `samples`), with one or two made-up values in it that this operation has not met before.
"""

import base64
import copy
import json
import os
import random
from collections import defaultdict
from pathlib import Path

import schemathesis

from tests.security.hard_values import leaves, replaced, variants

FOLDER = Path(os.environ["RCM_FUZZ_FOLDER"])
SAMPLES = json.loads((FOLDER / "samples.json").read_text())
KEEPING = os.environ["RCM_FUZZ_KEEP"] == "yes"
#: Undone even when other writes are kept, since they would use the study up, or add whole studies.
DESTRUCTIVE = (
    "/delete-rows/",
    "/discard/",
    "/import/",
    "/state/",
    "/members/",
    "/import-study/",
    "{slug}/copy/",
)
AS_MADE_UP, WITH_A_HARD_VALUE = 0.1, 0.25

chance = random.Random(os.environ["RCM_FUZZ_SEED"])
met = defaultdict(set)
statuses = (FOLDER / "statuses.txt").open("a", buffering=1)


def spliced(content, piece):
    """A file or a table, with the piece in place of a stretch of it."""
    start = chance.randrange(len(content))
    return content[:start] + piece + content[start + chance.choice((0, 1, 4)) :]


def graft(working, made_up, route):
    """`working`, with the part of `made_up` at the end of the route, or where the two differ in form."""
    if route and isinstance(working, dict) and isinstance(made_up, dict):
        key = route[0]
        is_column = working and key not in SAMPLES["names"] and chance.random() < 0.8
        ours = chance.choice(sorted(working)) if is_column else key
        return working | {ours: graft(working.get(ours), made_up[key], route[1:])}
    if route and isinstance(working, list) and working and isinstance(made_up, list):
        place = chance.randrange(len(working))
        return [*working[:place], graft(working[place], made_up[route[0]], route[1:]), *working[place + 1 :]]
    if isinstance(working, bytes):
        return spliced(working, repr(made_up).encode() if not hasattr(made_up, "data") else made_up.data)
    if isinstance(working, str) and "\n" in working and isinstance(made_up, str):
        return spliced(working, made_up)
    return made_up


def mixed(case, sample, links):
    made_up, body, seen = case.body, copy.deepcopy(sample["body"]), met[case.operation.label]
    if "upload" in sample:
        content = base64.b64decode(sample["upload"])
        body = {"files": [content], "mission_time": 100} if "open-psa" in case.path else {"file": content}
    elif case.media_type != "application/json" and "text" in body:
        body["file"] = body.pop("text").encode()
    marks = {
        repr(([part for part in route if isinstance(part, str)], value)): route
        for route, value in leaves(made_up)
    }
    fresh = [mark for mark in marks if mark not in seen]
    is_covering = case.meta is not None and case.meta.phase.name == "coverage"
    chosen = chance.sample(fresh, min(len(fresh), chance.choice((1, 1, 2))))
    seen.update(marks if is_covering else chosen)
    if not chosen or chance.random() < AS_MADE_UP * (not is_covering):
        return made_up
    for mark in chosen:
        body = graft(body, made_up, marks[mark])
    if not is_covering and case.media_type == "application/json" and chance.random() < WITH_A_HARD_VALUE:
        # Half a surrogate pair crashes schemathesis itself. test_replies.py sends those.
        hard = [each for each in variants(body) if "\\ud800" not in ascii(each)]
        body = replaced(body, *chance.choice(hard)) if hard else body
    for name, ids in links.items():
        if ids and type(body.get(name)) is int and body[name] not in ids and chance.random() < 0.7:
            body[name] = chance.choice(ids)
    return body


@schemathesis.hook
def before_call(context, case, kwargs):
    known = SAMPLES["operations"][case.operation.label]
    if not KEEPING or case.method == "DELETE" or case.path.endswith(DESTRUCTIVE):
        case.headers["X-Undo"] = "yes"
    if not known["requests"]:
        return
    sample = chance.choice(known["requests"])
    case.path_parameters = case.path_parameters | {
        name: value
        for name, value in sample["path"].items()
        if name == "slug" or (name != "extension" and chance.random() < 0.97)
    }
    if sample["query"] and chance.random() < 0.5:
        case.query = sample["query"] | dict(list((case.query or {}).items())[:1])
    if isinstance(case.body, dict) and (sample["body"] is not None or "upload" in sample):
        case.body = mixed(case, sample, known["links"])


@schemathesis.hook
def after_call(context, case, response):
    statuses.write(f"{case.operation.label} {response.status_code} {case.meta.generation.mode.value}\n")
