"""Small files that ask for much, and others that no reader may take. Each has the words of its refusal."""

import io
import json
import struct
import zipfile
import zlib
from functools import cache

import xlwt

from apps.tables.engine import MAX_UPLOAD_BYTES

MB = 2**20
LAUGHS = '<!DOCTYPE x [<!ENTITY e0 "ha">{}]>'.format(
    "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 11))
)
#: Names a file that is not there, beside the upload.
EXTERNAL = '<!DOCTYPE x [<!ENTITY e10 SYSTEM "beside.txt">]>'
#: Each element would get its own copy of the default.
DEFAULTS = f'<!DOCTYPE x [<!ATTLIST a b CDATA "{"x" * MB}">]>'


def filled(unit):
    """As many as an upload may hold."""
    return unit * ((MAX_UPLOAD_BYTES - 2000) // len(unit.encode()))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method, compresslevel=1) as package:
        for name, data in members.items():
            package.writestr(name, data)
    return content.getvalue()


@cache
def _spaces(megabytes):
    """A deflated stream, made by repeating one block."""
    packer = zlib.compressobj(9, wbits=-15)
    return (packer.compress(b" " * MB) + packer.flush(zlib.Z_FULL_FLUSH)) * megabytes + packer.flush()


def swollen(members, name, declared=None, method=zipfile.ZIP_DEFLATED):
    """One more member, which unpacks to 2,000 MB whatever size it declares."""
    content = bytearray(zipped({name: _spaces(2000), **members}, zipfile.ZIP_STORED))
    entry = content.index(b"PK\x01\x02", len(_spaces(2000)))
    for method_at, size_at in ((8, 22), (entry + 10, entry + 24)):
        struct.pack_into("<H", content, method_at, method)
        struct.pack_into("<I", content, size_at, declared or 2000 * MB)
    return bytes(content)


# Tables

SHEET = "xl/worksheets/sheet1.xml"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def xlsx_members(rows="", after="", prologue="", strings="", sheets=1, workbook=""):
    header = "".join(
        f'<c r="{letter}1" t="inlineStr"><is><t>{title}</t></is></c>'
        for letter, title in zip("ABC", ("Code", "Name", "MTBF"), strict=True)
    )
    listed = "".join(f'<sheet name="S{n}" sheetId="{n + 1}" r:id="a"/>' for n in range(sheets))
    link = f'<Relationship Id="a" Type="{LINKS}/worksheet" Target="worksheets/sheet1.xml"/>'
    book = f'<Relationship Id="a" Type="{LINKS}/officeDocument" Target="xl/workbook.xml"/>'
    return {
        "_rels/.rels": f"<Relationships>{book}</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns:r="{LINKS}"><sheets>{listed}</sheets>{workbook}</workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{link}</Relationships>",
        "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
        SHEET: f"{prologue}<worksheet><sheetData><row>{header}</row>{rows}</sheetData>{after}</worksheet>",
    }


def xlsx(*parts, **named):
    return zipped(xlsx_members(*parts, **named))


def xlsx_row(value, name="Pump"):
    texts = "".join(f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in ("P", name))
    return f"<row>{texts}<c><v>{value}</v></c></row>"


def swollen_xlsx(**options):
    return swollen({name: text for name, text in xlsx_members().items() if name != SHEET}, SHEET, **options)


def ods_cell(text, attributes=""):
    kind = 'office:value-type="string"'
    return f"<table:table-cell {kind} {attributes}><text:p>{text}</text:p></table:table-cell>"


def ods_number(value):
    return f'<table:table-cell office:value-type="float" office:value="{value}"/>'


def ods_row(cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'


def ods_members(rows, prologue=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    spaces += ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    header = ods_row("".join(map(ods_cell, ("Code", "Name", "MTBF"))))
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"{prologue}<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{header}{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>",
    }


def ods(*parts):
    return zipped(ods_members(*parts))


def ods_block(rows, columns, text="x", attributes=""):
    return ods(ods_row(ods_cell(text, f'table:number-columns-repeated="{columns}" {attributes}'), rows))


def xls(cells):
    workbook, content = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("Data")
    for (row, column), value in ({(0, 0): "Code", (0, 1): "Name", (0, 2): "MTBF"} | cells).items():
        sheet.write(row, column, value)
    workbook.save(content)
    return content.getvalue()


ERROR = 'calcext:value-type="error"'
NOT_A_NUMBER = "not a (finite )?number"
TABLES = {
    "csv too large": ("larger than 20 MB", lambda: "a" * (MAX_UPLOAD_BYTES + 1)),
    "csv of one endless row": ("columns", lambda: filled("ab,")),
    "csv of endless rows": ("200,000 rows", lambda: filled("a\n")),
    "csv of empty rows": ("no data|lines", lambda: filled("\n")),
    "csv with a far corner": ("stray cells", lambda: "a\n" * 100_000 + "," * 1999 + "a"),
    "csv with an open quote": ("never closed", lambda: '"' + filled("a,b\n")),
    "csv of invisible marks": ("no data", lambda: filled(" \u200b")),
    "csv in a legacy encoding": ("200,000 rows", lambda: b"\x81\x8d\n" * (MAX_UPLOAD_BYTES // 3)),
    "csv of bad cells": ("cells are bad", lambda: "Code,Name,MTBF,Quantity\n" + "P,Pump,x,x\n" * 200_000),
    "csv with NaN": (NOT_A_NUMBER, lambda: "Code,Name,MTBF\nP,Pump,NaN"),
    "csv with infinity": (NOT_A_NUMBER, lambda: "Code,Name,MTBF\nP,Pump,1e999"),
    "xlsx with entities": ("entities", lambda: xlsx(xlsx_row(1, "&e10;"), prologue=LAUGHS)),
    "xlsx with an outside entity": ("entities", lambda: xlsx(xlsx_row(1, "&e10;"), prologue=EXTERNAL)),
    "xlsx nested deep": ("damaged", lambda: xlsx(workbook="<a>" * 10**7 + "</a>" * 10**7)),
    "xlsx that unpacks too large": ("unpacks to more", swollen_xlsx),
    "xlsx that hides its size": ("damaged", lambda: swollen_xlsx(declared=1000)),
    "xlsx packed by bzip2": ("damaged", lambda: zipped(xlsx_members(xlsx_row(1)), zipfile.ZIP_BZIP2)),
    "xlsx with a far corner": ("stray cells", lambda: xlsx('<row><c r="XFD1048576"><v>1</v></c></row>')),
    "xlsx with a nearer corner": ("stray cells", lambda: xlsx('<row><c r="BZ700000"><v>1</v></c></row>')),
    "xlsx that repeats a long text": (
        "unpacks to more|stray cells",
        lambda: xlsx('<row><c t="s"><v>0</v></c></row>' * 10_000, strings=f"<si><t>{'x' * 30_000}</t></si>"),
    ),
    "xlsx that repeats a sheet": ("damaged", lambda: xlsx(after=" " * 20 * MB, sheets=20_000)),
    "xlsx with endless merges": (
        "merged",
        lambda: xlsx(after="<mergeCells>" + '<mergeCell ref="A1:B2"/>' * 4_000_000 + "</mergeCells>"),
    ),
    "xlsx with an endless tag": ("damaged", lambda: xlsx("<row><c " + 't="e" ' * MB + "<")),
    "xlsx with NaN": (NOT_A_NUMBER, lambda: xlsx(xlsx_row("NaN"))),
    "xlsx with infinity": (NOT_A_NUMBER, lambda: xlsx(xlsx_row("1e999"))),
    "xls with a far corner": ("stray cells", lambda: xls({(65535, 255): 1})),
    "xls with NaN": (NOT_A_NUMBER, lambda: xls({(1, 0): "P", (1, 1): "Pump", (1, 2): float("nan")})),
    "ods with entities": ("entities", lambda: ods(ods_row(ods_cell("&e10;")), LAUGHS)),
    "ods that hides its size": ("damaged", lambda: swollen({}, "content.xml", declared=1000)),
    "ods with huge repeats": ("stray cells", lambda: ods_block(10**9, 10**4)),
    "ods with large repeats": ("stray cells", lambda: ods_block(10**6, 90)),
    "ods that repeats a long text": (
        "unpacks to more|stray cells",
        lambda: ods_block(10**5, 3, "x" * 30_000),
    ),
    "ods that repeats an error": ("cells are bad", lambda: ods_block(10**6, 9, "#N/A", ERROR)),
    "ods with a far corner": (
        "stray cells",
        lambda: ods(
            ods_row("<table:table-cell/>", 10**6)
            + ods_row('<table:table-cell table:number-columns-repeated="16000"/>' + ods_cell("x"))
        ),
    ),
    "ods with infinity": (
        NOT_A_NUMBER,
        lambda: ods(ods_row(ods_cell("P") * 2 + ods_number("inf"))),
    ),
}


# Open-PSA and PNML


def _bad_xml(document):
    return {
        "too large": ("larger than 20 MB", lambda: document(" " * MAX_UPLOAD_BYTES)),
        "with entities": ("entities", lambda: LAUGHS + document("&e10;")),
        "with an outside entity": ("entities", lambda: EXTERNAL + document("&e10;")),
        "with long defaults": ("entities", lambda: DEFAULTS + document("<a/>" * 5000)),
        "nested deep": ("nested more than", lambda: document(filled("<a>"))),
        "of endless elements": ("XML elements", lambda: document(filled("<a/>"))),
        "with a long namespace": (
            "not an? (Open-PSA|PNML) file",
            lambda: f'<a xmlns="{"x" * MB}">' + "".join(f"<a{n}/>" for n in range(5000)) + "</a>",
        ),
        "in a slow encoding": (
            "encoding|not well-formed",
            lambda: '<?xml version="1.0" encoding="punycode"?>-' + filled("a"),
        ),
    }


def open_psa(value, more=""):
    return (
        '<opsa-mef><define-gate name="top"><event name="A"/></define-gate>'
        f'<define-basic-event name="A">{value}</define-basic-event>{more}</opsa-mef>'
    )


def _wide_group():
    members = "".join(f'<basic-event name="m{n}"/>' for n in range(60))
    factors = '<factor><float value="0.1"/></factor>' * 59
    return (
        f'<opsa-mef><define-gate name="top"><and>{members}</and></define-gate>'
        f'<define-CCF-group name="g" model="MGL"><members>{members}</members>'
        f'<distribution><float value="0.1"/></distribution><factors>{factors}</factors>'
        "</define-CCF-group></opsa-mef>"
    )


OPEN_PSA = _bad_xml(open_psa) | {
    "with a deep expression": ("nested", lambda: open_psa("<neg>" * 4000 + "<pi/>" + "</neg>" * 4000)),
    "with a common cause of 60": ("ways to fail together", _wide_group),
    "with NaN": (NOT_A_NUMBER, lambda: open_psa('<float value="NaN"/>')),
    "with infinity": (NOT_A_NUMBER, lambda: open_psa('<float value="1e999"/>')),
}


def pnml(body):
    return f'<pnml><net id="n"><page id="g">{body}</page></net></pnml>'


def _place(ours):
    return pnml(f'<place id="p"><toolspecific tool="RCM Planner">{ours}</toolspecific></place>')


PNML = _bad_xml(pnml) | {
    "of too many places": (
        "at most 20000",
        lambda: pnml("".join(f'<place id="{n}"/>' for n in range(10**5))),
    ),
    "with deep JSON": ("damaged", lambda: _place(filled("["))),
    "with endless JSON": ("damaged|values", lambda: _place('{"position":[' + filled("[],") + "0]}")),
    "with NaN": (NOT_A_NUMBER, lambda: pnml('<place id="p" initialMarking="NaN"/>')),
    "with infinity": ("damaged", lambda: _place('{"tokens": 1e999}')),
}


# Archives

MANIFEST = {"manifest.json": json.dumps({"format": "rcm-planner-study", "version": 1})}
STUDY = {"name": "Bad", "description": "", "time_unit": "hour", "currency": "EUR"}
JOB = {
    "uid": "0" * 32,
    "kind": "faulttrees.analysis",
    "subject": "0" * 32,
    "input_json": "{}",
    "digest": "0",
    "seed": 1,
    "product_version": "0",
    "state": "done",
    "progress": 1,
    "part_count": 1,
    "seconds": 1,
    "result_json": "{}",
    "problem": None,
    "republished": 0,
    **dict.fromkeys(("created_at", "ended_at", "republish_at"), "2025-01-01T00:00:00Z"),
}


def archive_members(history="[]", **job):
    study = {"study": STUDY, "records": {"jobs.job": [JOB | job]}}
    return MANIFEST | {"study.json": json.dumps(study), "history.json": history}


def archive(*parts, **job):
    return zipped(archive_members(*parts, **job))


def _with_text(old, new, **job):
    return zipped({name: text.replace(old, new) for name, text in archive_members(**job).items()})


def _swollen_archive(**options):
    return swollen(MANIFEST | {"history.json": "[]"}, "study.json", **options)


ARCHIVES = {
    "too large": ("larger than 20 MB", lambda: bytes(MAX_UPLOAD_BYTES + 1)),
    "that unpacks too large": ("unpacks to more", _swollen_archive),
    "that hides its size": ("damaged", lambda: _swollen_archive(declared=1000)),
    "packed by bzip2": ("damaged", lambda: zipped(archive_members(), zipfile.ZIP_BZIP2)),
    "that leaves its folder": (
        "not a study archive",
        lambda: zipped({f"../{name}": text for name, text in archive_members().items()}),
    ),
    "nested deep": ("damaged", lambda: archive("[" * MB)),
    "with a deep result": ("damaged", lambda: archive(result_json="[" * 600 + "]" * 600)),
    "of endless values": ("unpacks to more", lambda: archive("[" + "[]," * 10**7 + "0]")),
    "of endless values in a result": (
        "unpacks to more",
        lambda: _with_text("REST", "\\u005b]\\u002c" * 10**7, result_json="[REST0]"),
    ),
    "with NaN": ("damaged", lambda: archive(seconds=float("nan"))),
    "with infinity": ("damaged", lambda: _with_text('"HUGE"', "1e999", seconds="HUGE")),
    "with NaN in a result": ("damaged", lambda: archive(result_json='{"probability": NaN}')),
    "with infinity in a result": ("damaged", lambda: archive(result_json='{"probability": 1e999}')),
}


# JSON bodies and expressions

BODIES = {
    "too large": ("larger than 20 MB", lambda: '{"name": "' + "a" * (MAX_UPLOAD_BYTES + 2 * MB) + '"}'),
    "nested deep": ("levels deep", lambda: "[" * MB),
    "nested less deep": ("levels deep", lambda: '{"document": ' + "[" * 500 + "]" * 500 + "}"),
    "of endless values": ("values", lambda: '{"document": [' + filled("{},") + "{}]}"),
    "with an endless number": (NOT_A_NUMBER, lambda: '{"document": ' + filled("9") + "}"),
    "with NaN": (NOT_A_NUMBER, lambda: '{"document": NaN}'),
    "with infinity": (NOT_A_NUMBER, lambda: '{"document": 1e999}'),
}
EXPRESSIONS = {
    "too long": lambda: "1+" * MB + "1",
    "of deep brackets": lambda: "(" * 4000 + "1" + ")" * 4000,
    "of deep signs": lambda: "-" * 9000 + "1",
    "of deep powers": lambda: "9^" * 4000 + "9",
    "with infinity": lambda: "1e999",
    "with an endless number": lambda: "9" * 9000,
}
