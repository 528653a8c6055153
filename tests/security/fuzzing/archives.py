"""Changed archives. Most hold only one record of a whole study's and its neighbours, and so are quicker.

Opening a study is slow whatever its size. So one archive takes many changes, each of which has passed the
quick check of its own record.
"""

import json
import re
from contextlib import suppress
from functools import cache

from apps.reports.restoring import check_snapshot
from tests.security import bad_files
from tests.security.fuzzing.mutating import mutated_bytes, mutated_json
from tests.security.fuzzing.workbooks import members_of

UID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
MOST_CHANGES_TRIED = 60


@cache
def _opened(content):
    """The members, and by each record's uid the uids that it names."""
    members = {name: json.loads(text) for name, text in members_of(content).items()}
    rows = [row for rows in members["study.json"]["records"].values() for row in rows]
    return members, {row["uid"]: set(UID.findall(json.dumps(row))) for row in rows}


def _with_neighbours(uid, names, chance):
    """The record, half of the time those that name it, and all that any of these need."""
    kept = {uid}
    if chance.random() < 0.5:
        kept |= {other for other in names if uid in names[other]}
    while more := {needed for each in kept for needed in names.get(each, ())} - kept:
        kept |= more
    return kept


def _change_records(study, chance):
    """Links are left alone here, since one that leads nowhere would have the whole archive refused."""
    tables = [(kind, rows) for kind, rows in study["records"].items() if rows]
    for _ in range(chance.randrange(MOST_CHANGES_TRIED)):
        kind, rows = chance.choice(tables)
        number = chance.randrange(len(rows))
        name = chance.choice(
            [name for name, value in rows[number].items() if not UID.fullmatch(str(value))] or ["uid"]
        )
        row = {**rows[number], name: mutated_json(rows[number][name], chance)}
        with suppress(Exception):
            check_snapshot(
                {**study, "records": {kind: [json.loads(json.dumps(row, ensure_ascii=False).encode())]}}, []
            )
            rows[number] = row


def mutated_archive(content, chance):
    whole, names = _opened(content)
    tables = whole["study.json"]["records"]
    kind = chance.choice(sorted(tables))
    uid = chance.choice(tables[kind])["uid"]
    kept = names if chance.random() < 0.02 else _with_neighbours(uid, names, chance)
    records = {kind: [row for row in rows if row["uid"] in kept] for kind, rows in tables.items()}
    study = {**whole["study.json"], "records": records}
    members = {**whole, "study.json": study, "history.json": whole["history.json"][-2:]}
    number = [row["uid"] for row in records[kind]].index(uid)
    if chance.random() < 0.6:
        _change_records(study, chance)
        return bad_files.zipped({name: json.dumps(value) for name, value in members.items()})
    holder, key = chance.choice(
        [(records[kind], number)] * 12
        + [(records, kind)] * 4
        + [(study, "study"), (study, "records"), (members, "history.json"), (members, "manifest.json")]
    )
    holder[key] = mutated_json(holder[key], chance)
    data = bad_files.zipped({name: json.dumps(value) for name, value in members.items()})
    return mutated_bytes(data, chance) if chance.random() < 0.05 else data
