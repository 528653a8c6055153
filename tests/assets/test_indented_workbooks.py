"""A hierarchy that only the cells' format shows, in XLS and ODS."""

import io
import zipfile

import pytest
import xlwt

from tests.assets.test_messy_lists import STATION, tree

NAMES = [(name.count("."), name.strip(".")) for name in STATION.split()]
SPACES = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in [("fo", "xsl-fo-compatible"), *((n, n) for n in ("office", "style", "table", "text"))]
)


def xls():
    workbook, content = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("List")
    for row, (depth, name) in enumerate([(0, "Name"), *NAMES]):
        sheet.write(row, 0, name, xlwt.easyxf(f"align: horz left, indent {depth}"))
        sheet.write(row, 1, 1 if row else "Qty")
    workbook.save(content)
    return content.getvalue()


def style(name, margin="", parent="Default"):
    paragraph = f'<style:paragraph-properties fo:margin-left="{margin}"/>' if margin else ""
    names = f'style:name="{name}" style:parent-style-name="{parent}"'
    return f'<style:style style:family="table-cell" {names}>{paragraph}</style:style>'


def cell(text, more=""):
    return f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>'


def ods(rows, **styles):
    return ods_of("".join(f"<table:table-row>{row}</table:table-row>" for row in rows), **styles)


def ods_of(body, automatic="", named="", column_style="Default"):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", "<manifest/>")
        package.writestr(
            "styles.xml",
            f"<office:document-styles {SPACES}><office:styles>{named}</office:styles>"
            "</office:document-styles>",
        )
        package.writestr(
            "content.xml",
            f"<office:document-content {SPACES}>"
            f"<office:automatic-styles>{automatic}</office:automatic-styles>"
            '<office:body><office:spreadsheet><table:table table:name="List">'
            f'<table:table-column table:default-cell-style-name="{column_style}"/>{body}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def indented_ods(names_of_styles, **styles):
    rows = [
        cell(name, f'table:style-name="{names_of_styles[depth]}"' if names_of_styles[depth] else "")
        + cell("Qty" if name == "Name" else 1)
        for depth, name in [(0, "Name"), *NAMES]
    ]
    return ods(rows, **styles)


STEPS = style("ce0", "0cm") + style("ce1", "0.353cm") + style("ce2", "0.278in")
FILES = {
    "xls": xls(),
    "ods": indented_ods(["", "ce1", "ce2"], automatic=STEPS),
    "ods, by the column's style": indented_ods(["ce0", "ce1", ""], automatic=STEPS, column_style="ce2"),
    "ods, by a named style": indented_ods(
        ["", "ce1", "bold"], automatic=STEPS + style("bold", parent="Part"), named=style("Part", "20pt")
    ),
}


@pytest.mark.parametrize("content", FILES.values(), ids=FILES)
def test_cell_indents_are_the_hierarchy(upload, content):
    assert upload(content)["notes"] == ["The hierarchy follows the indentation of the names."]
    assert tree() == STATION


def test_a_merged_cell_of_ods_applies_to_each_of_its_rows(upload):
    merged = cell("Station", 'table:number-rows-spanned="2" table:number-columns-spanned="1"')
    rows = [
        cell("Name") + cell("Parent"),
        cell("Station"),
        cell("Pump") + merged,
        cell("Fan") + "<table:covered-table-cell/>",
    ]
    upload(ods(rows))
    assert tree() == "Station .Pump .Fan"


def test_indents_that_are_not_followed_are_pointed_out(send):
    (note,) = send("Name,Qty\nPump,1\n  Motor,1\nFan,1")["notes"]
    assert "Some names are indented" in note
    assert tree() == "Pump Motor Fan"
