"""Each parser's properties: it raises nothing but a `Problem`, and what is written reads back the same.

A target takes a source of chance, and says whether the input that it made was accepted.
"""

import io
import json
import math
from functools import cache
from unittest import mock

from django.db import transaction

from apps.faulttrees import engine as trees
from apps.petrinets.engine import expressions, programs
from apps.petrinets.engine.pnml import read_pnml, write_pnml
from apps.petrinets.engine.resolving import problems_of
from apps.petrinets.starters import STARTERS
from apps.problems import Problem
from apps.reports.archive import import_archive, write_archive
from apps.reports.results import results_document
from apps.reports.snapshot import take_snapshot
from apps.tables import engine as tables
from tests.faulttrees.engine.test_mef import EVERYTHING, SCOPED
from tests.petrinets.test_expressions import VALUES
from tests.petrinets.test_pnml import AWKWARD
from tests.security.fuzzing.archives import mutated_archive
from tests.security.fuzzing.mutating import mutated_bytes, mutated_text, mutated_xml
from tests.security.fuzzing.reader import one_reader
from tests.security.fuzzing.workbooks import members_of, mutated_workbook, workbooks


def unless_refused(action, *arguments, **options):
    try:
        return action(*arguments, **options)
    except Problem as problem:
        assert str(problem) == str(Problem.from_json(problem.to_json()))
        return None


# Tables

COLUMNS = [
    tables.Column("code", "Code", required=True),
    tables.Column("name", "Name", max_length=200),
    tables.Column("mtbf", "MTBF", kind="number", units=["h"]),
    tables.Column("count", "Count", kind="integer", minimum=0),
    tables.Column("due", "Due", kind="date"),
    tables.Column("done", "Done", kind="boolean"),
    tables.Column("level", "Level", kind="choice", choices=[(1, "Low"), (2, "Very high")]),
]
TEXTS = [
    'Code,Name,MTBF (h),Count,Due,Done,Level\nP1,"Pump, ""main""\nleft","1,234.5",2,2025-01-31,yes,Low\n'
    "P2,'=1+1,2.5e-6,0,31 Jan 2025,0,2\nP3,車門,7%,,1/31/2025,,very high\n",
    "sep=;\nPumps;;\n\nCode;Name;MTBF;Count;Due\r\nP1;Küche;1.234,5;3;31.01.2025\r\nP2;;2,5×10⁻⁶;4;45000\r\n"
    "# note\r\nCode;Name;MTBF;Count;Due\r\nTotal;;;7;\r\n",
    "Code\tFigures\t\tDue\n\tMTBF\tCount\t\nP1\t1 234\t1\t2025年1月31日\n\t12\t2\t20250131 10:30\n",
]
CELLS = [*",;\t|\n\"'", "\r\n", "Code", "Total", "(days)", "31/12/99", "1'000", "e-", "%", "feb", "# ", "\0"]


def _table(data, chance):
    options = {
        "decimal": chance.choice(["", "", ".", ","]),
        "date_order": chance.choice(["", "dmy"]),
        "fill_down": chance.choice([(), {"code", "name"}]),
        "header_row": chance.choice([None] * 8 + [0, 2]),
    }
    if not (records := unless_refused(tables.load_records, data, COLUMNS, **options)):
        return False
    rows = [list(record.values.values()) for record in records]
    json.dumps(rows, allow_nan=False, default=str, ensure_ascii=False).encode()
    written = tables.write_csv([column.title for column in COLUMNS], rows)
    # A note, and a last row of totals, are skipped by design.
    if not any(row[0].startswith("# ") for row in rows) and not (
        rows[-1][3] and "total" in str(rows[-1]).lower()
    ):
        assert [list(record.values.values()) for record in tables.load_records(written, COLUMNS)] == rows
    return True


def text_table(chance):
    encoding = chance.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp950"])
    data = mutated_text(chance.choice(TEXTS), chance, CELLS).encode(encoding, "replace")
    return _table(mutated_bytes(data, chance) if chance.random() < 0.2 else data, chance)


@cache
def _workbooks():
    records = tables.load_records(TEXTS[0].encode(), COLUMNS)
    rows = [list(record.values.values()) for record in records]
    ours = tables.write_xlsx([tables.ExportSheet("Data", [c.title for c in COLUMNS], rows, title="Pumps")])
    return [ours, *workbooks()]


def spreadsheet(chance):
    with one_reader():
        return _table(mutated_workbook(chance.choice(_workbooks()), chance), chance)


# Open-PSA and PNML

MEF_TAGS = [
    *(
        "and",
        "or",
        "not",
        "xor",
        "nand",
        "nor",
        "iff",
        "imply",
        "atleast",
        "cardinality",
        "constant",
        "event",
    ),
    *("float", "int", "bool", "pow", "log", "div", "mod", "ite", "GLM", "periodic-test", "Weibull", "switch"),
    *("histogram", "uniform-deviate", "parameter", "define-house-event", "define-component", "label"),
]


@cache
def _models():
    return trees.write_mef(EVERYTHING).content, SCOPED.encode()


def _probabilities(model):
    found = [unless_refused(trees.node_probabilities, tree, 8760.0) or {} for tree in model]
    return sorted(each.get(tree.top, -1) for each, tree in zip(found, model, strict=True))


def open_psa(chance):
    data = mutated_xml(chance.choice(_models()), chance, MEF_TAGS)
    data = mutated_bytes(data, chance) if chance.random() < 0.05 else data
    if not (model := unless_refused(trees.read_mef, {"model.xml": data})):
        return False
    for tree in model.trees:
        stored = json.dumps(trees.tree_to_json(tree), allow_nan=False)
        assert unless_refused(trees.tree_from_json, json.loads(stored)) in (tree, None)
    if written := unless_refused(trees.write_mef, model.trees):
        again = trees.read_mef({"again.xml": written.content}).trees
        for before, after in zip(_probabilities(model.trees), _probabilities(again), strict=True):
            assert math.isclose(before, after, rel_tol=1e-12), (before, after)
    return True


FOREIGN_NET = """<pnml><net id="n"><definition name="r" expression="0.5"/><page id="g">
<place id="p"><initialMarking><value>Default,2</value></initialMarking><capacity><value>3</value></capacity>
 <graphics><position x="1" y="2"/></graphics></place><place id="q" positionX="1" positionY="2"/>
<transition id="t"><rate><value>r</value></rate><timed><value>true</value></timed>
 <infiniteServer><value>true</value></infiniteServer></transition>
<transition id="u"><toolspecific tool="StochasticPetriNet"><property key="distributionType">UNIFORM</property>
 <property key="distributionParameters">1;2</property><property key="weight">1</property></toolspecific>
</transition><referencePlace id="r" ref="p"/>
<arc id="a" source="t" target="r"><inscription><text>2</text></inscription></arc>
<arc id="b" source="p" target="t"><type value="inhibitor"/><arcpath x="1" y="1"/></arc>
<arc id="c" source="p" target="u"/><arc id="d" source="u" target="q"/></page></net></pnml>"""


@cache
def _nets():
    ours = [write_pnml(net) for net in (AWKWARD, STARTERS["spares"].build())]
    return [*ours, ours[1].replace(b"RCM Planner", b"Unknown"), FOREIGN_NET.encode(), FOREIGN_NET.encode()]


def pnml(chance):
    data = mutated_xml(chance.choice(_nets()), chance, ["capacity", "inhibitor", "toolspecific", "page"])
    data = mutated_bytes(data, chance) if chance.random() < 0.05 else data
    if not (imported := unless_refused(read_pnml, data, preselect=chance.random() < 0.3)):
        return False
    assert all(map(str, [*imported.notes, *problems_of(imported.net)]))
    assert read_pnml(write_pnml(imported.net)).net == imported.net
    return True


# Expressions

FORMULAS = [
    "exponential(2 * 'pump-rate', t)",
    "switch(gt(t, 5), lambda / 2, histogram(0, 0.1, 1, 0.3, 1))",
    "-(1 - 2) ^ -0.5 + (-3) ^ 2 - -pi * 1e-320",
    'all(none(a), any(b, "it\'s"), mod(1e15, 3))',
]
SIGNS = [*"()+-*/^,'\"#%<=!", "**", "1", "2.5", "1e308", "t", "neg(", "max(", "parameter(", "if(", "not "]


def tree_expression(chance):
    text = mutated_text(chance.choice(FORMULAS), chance, SIGNS)
    if (expression := unless_refused(trees.parse_expression, text)) is None:
        return False
    assert trees.parse_expression(trees.format_expression(expression)) == expression, text
    return True


def net_expression(chance):
    """Nothing writes these, so plain arithmetic is held to Python's reading of it."""
    if is_plain := chance.random() < 0.5:
        tokens = ["-", "2.0", "^", "(", "3.0", "-", "1.5", ")", "*", "4.0", "/", "-", "0.5", "+", "7.0"]
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(tokens))
            tokens[at : at + 1] = chance.choice(
                [[chance.choice("+-*/^")], ["-", tokens[at]], tokens[at:][:3]]
            )
        text = " ".join(tokens)
    else:
        text = mutated_text(chance.choice(list(VALUES)), chance, SIGNS)
    if not (program := unless_refused(expressions.parse, text, lambda name, marked: (programs.NUMBER, 3.0))):
        return False
    value = programs.value_of(program, [])
    assert not math.isinf(value), text
    if is_plain and not math.isnan(value):
        assert math.isclose(value, eval(text.replace("^", "**")), rel_tol=1e-9), text
    return True


# Archives


def _values(snapshot):
    """As a set, since a survey's responses are kept in no order."""
    return {
        (kind, row["uid"], name, json.dumps(value, sort_keys=True))
        for kind, rows in snapshot["records"].items()
        for row in rows
        for name, value in row.items()
    }


def archive(chance, content, owner):
    data = mutated_archive(content, chance)
    with transaction.atomic():
        if study := unless_refused(import_archive, io.BytesIO(data), owner):
            json.dumps(results_document(study), allow_nan=False, ensure_ascii=False).encode()
            written = write_archive(study)
            before = _values(json.loads(members_of(written)["study.json"]))
            # The same records have just been tried out, which is most of an import's time.
            with mock.patch("apps.reports.archive._try_out"):
                after = _values(take_snapshot(import_archive(io.BytesIO(written), owner)))
            assert after == before, sorted(after ^ before)[:2]
        transaction.set_rollback(True)
    return study is not None


TARGETS = {
    target.__name__: target
    for target in (text_table, spreadsheet, open_psa, pnml, tree_expression, net_expression, archive)
}
