"""From a file to stored records, all or nothing: for the wizard, the API and the examples alike."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.db import connection
from django.utils.translation import gettext

from apps.grids import units
from apps.grids.columns import OWN, Column, for_files, own_column
from apps.grids.importer import Fault, Importer, Run
from apps.grids.turns import Overtaken, Turn
from apps.problems import Problem
from apps.studies.wording import explain
from apps.tables import engine as tables

#: In a mapping, keeps a file's column under its own header.
KEEP = "own"
#: An import that is overtaken this often then keeps the others waiting while it checks.
UNLOCKED_ATTEMPTS = 2


@dataclass(frozen=True)
class Reading:
    """A file, opened as far as its header."""

    workbook: tables.Workbook
    sheet: tables.Sheet
    table: tables.Table
    suggested: list[str]  #: For each of the file's columns: a column's name, `KEEP`, or "" to leave it out.
    file_name: str


@dataclass(frozen=True)
class Choices:
    mapping: Mapping[str, str] = field(
        default_factory=dict
    )  #: By header, where it differs from the suggestion.
    fill_down: Sequence[str] | bool = False  #: Headers or columns' names; True for the declared columns.
    decimal: str = ""
    date_order: str = ""
    mode: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)


def read(
    importer: Importer,
    content: bytes | str,
    file_name: str = "",
    *,
    sheet: str = "",
    header_row: int | None = None,
    encoding: str = "",
) -> Reading:
    if isinstance(content, str):
        workbook = tables.Workbook((tables.read_text(content),))
    else:
        workbook = tables.read_workbook(content, file_name, encoding=encoding)
    # An own column keeps its header even where that is also another spelling of a declared one.
    columns = [for_files(column) for column in (*importer.all_columns, *_own_columns(importer))]
    chosen = tables.choose_sheet(workbook, columns, sheet)
    table = importer.find_table(chosen, columns, header_row)
    matched = {index: name for name, index in importer.match_columns(table, columns).items()}
    computed = {column.name for column in importer.all_columns if not column.editable}

    def suggest(index: int) -> str:
        if index in matched:
            return (
                ""
                if matched[index] in computed
                else KEEP
                if matched[index].startswith(OWN)
                else matched[index]
            )
        return KEEP if importer.other_columns and has_content(table, index) else ""

    return Reading(
        workbook, chosen, table, [suggest(index) for index in range(len(table.headers))], file_name
    )


def _own_columns(importer: Importer) -> list[Column]:
    return [column for column in getattr(importer, "shown_columns", ()) if column.own]


def has_content(table: tables.Table, index: int) -> bool:
    return bool(table.headers[index]) or any(row.cells[index] != "" for row in table.rows)


def targets_of(importer: Importer, reading: Reading, mapping: Mapping[str, str]) -> list[str]:
    """The suggestion with the user's changes, which also take a column away from where it was suggested."""
    allowed = {"", *(column.name for column in importer.all_columns if column.editable)}
    allowed |= {KEEP} if importer.other_columns else set()
    for header, target in mapping.items():
        if header not in reading.table.titles:
            raise Problem("The file has no column “%(header)s”.", header=header, where="mapping")
        if target not in allowed:
            names = sorted(filter(None, allowed))
            raise Problem("“%(name)s” is not one of: %(names)s.", name=target, names=names, where="mapping")
    taken = set(mapping.values()) - {KEEP}
    return [
        mapping.get(title, "" if suggested in taken else suggested)
        for title, suggested in zip(reading.table.titles, reading.suggested, strict=True)
    ]


def run_import(importer: Importer, reading: Reading, choices: Choices, *, preview: bool = False) -> Run:
    """Stores the rows unless this is a preview or the run has errors."""
    # A database that locks single rows keeps nobody else waiting.
    locks_rows = connection.features.has_select_for_update and not preview
    for _ in range(UNLOCKED_ATTEMPTS if importer.checks_before_writing and not locks_rows else 0):
        with suppress(Overtaken):
            return _attempt(importer, reading, choices, preview, locked=False)
        importer = importer.reopened()
    return _attempt(importer, reading, choices, preview, locked=True)


def _attempt(importer: Importer, reading: Reading, choices: Choices, preview: bool, *, locked: bool) -> Run:
    turn = Turn(importer.study, () if locked else importer.models_read(), None if locked else importer.parent)
    importer.refuse_if_locked()
    run = _parse(importer, reading, choices)
    run.preview, run.begin_writing = preview, turn.take
    lacks_columns = any(fault.row == 0 for fault in run.errors)
    if not lacks_columns and (importer.checks_unreadable_rows or not run.errors):
        try:
            with turn:
                if locked:
                    turn.take()
                importer.store(run)
                if run.errors or (preview and turn.taken):
                    turn.undo()
        except tables.BadCells as bad:
            run.errors += map(_fault, bad.errors)
        except Problem as problem:
            run.error(0, problem.where, problem)
        except ValidationError as error:
            run.error(0, "", " ".join(error.messages))
    run.errors.sort(key=lambda fault: (fault.row, -1 if fault.index is None else fault.index))
    return run


def import_file(importer: Importer, path: Path, **choices: Any) -> Run:
    """Takes the fields of `Choices`, and raises a `Problem` with the first error."""
    run = run_import(importer, read(importer, path.read_bytes(), path.name), Choices(**choices))
    if run.errors:
        first = run.errors[0]
        raise Problem("%(file)s, row %(row)s: %(cause)s", file=path.name, row=first.row, cause=first.message)
    return run


def _fault(error: tables.CellError) -> Fault:
    setting = error.cause.where if error.cause.where in ("decimal", "date_order") else ""
    return Fault(error.row, error.index, explain(error.cause), setting)


def _parse(importer: Importer, reading: Reading, choices: Choices) -> Run:
    table = reading.table
    targets = targets_of(importer, reading, choices.mapping)
    kept = {
        index: own_column(title, importer.other_columns or "text")
        for index, title in enumerate(table.titles)
        if targets[index] == KEEP
    }
    names = [kept[index].name if index in kept else target for index, target in enumerate(targets)]
    mapping = {name: index for index, name in enumerate(names) if name}
    notes: list[str] = []
    table = importer.tidy(table, mapping, notes)
    columns = [column for column in importer.all_columns if column.editable]
    options = tables.Options(
        choices.decimal, choices.date_order, _filled_down(columns, table, names, choices.fill_down)
    )
    parsed = tables.parse_table(
        table, [for_files(column) for column in (*columns, *kept.values())], mapping, options
    )
    for record in parsed.records:
        record.extra.clear()
        record.extra.update({str(column.label): record.values.pop(column.name) for column in kept.values()})
    run = Run(table, parsed.records, mapping, _mode(importer, choices.mode), dict(choices.options))
    run.file_name, run.notes = reading.file_name, notes
    run.errors = [*map(_fault, parsed.errors), *_doubts(table, names, choices.mapping)]
    for error in tables.foreign_units(table, [for_files(column) for column in importer.all_columns]):
        # A column in another unit is left out only if the user says so.
        if error.index is not None and not names[error.index] and error.title not in choices.mapping:
            run.errors.append(_fault(error))
        elif error.index in kept and error.column not in mapping:
            note = gettext("“%(header)s” is kept as text, since it may not be in the unit of “%(column)s”.")
            label = importer.columns_named([error.column])[0].label
            run.warnings.append(note % {"header": error.title, "column": label})
    headed = [(table.titles[mapping[column.name]], column) for column in columns if column.name in mapping]
    run.warnings += [*map(explain, parsed.warnings), *units.other_currencies(headed, importer.study)]
    run.warnings += units.assumed_units(reading.table, headed)
    settled = {*choices.mapping, *(str(column.label) for column in _own_columns(importer))}
    unread = [title for title, target in zip(table.titles, targets, strict=True) if target in ("", KEEP)]
    slips = tables.misspelt_headers(
        (title for title in unread if title not in settled),
        (for_files(column) for column in columns if column.name not in mapping),
    )
    run.warnings += map(explain, slips)
    if not table.rows:
        run.error(0, "", gettext("There are no rows under the header."))
    elif not mapping:
        run.error(0, "", gettext("None of the file's columns is chosen for importing."))
    return run


def _doubts(table: tables.Table, names: list[str], mapping: Mapping[str, str]) -> list[Fault]:
    """Two columns that claim one meaning, by the user's choice or by having the same header."""
    faults = []
    first_use: dict[Any, int] = {}
    for index, name in enumerate(names):
        header = (table.groups[index], tables.normalise_header(table.headers[index]))
        twin = first_use.setdefault(header, index)
        settled = table.titles[index] in mapping or not names[twin] or names[twin].startswith(OWN)
        differs = twin != index and any(row.cells[index] != row.cells[twin] for row in table.rows)
        other = first_use.setdefault(name, index) if name else index
        if other == index and differs and not settled and (not name or name.startswith(OWN)):
            other = twin
        if other != index:
            letters = {"first": tables.column_letter(other), "second": tables.column_letter(index)}
            message = gettext("Columns %(first)s and %(second)s would mean the same. Choose one of them.")
            faults.append(Fault(0, index, message % letters))
    return faults


def _filled_down(
    columns: list[Column], table: tables.Table, names: list[str], asked: Sequence[str] | bool
) -> set[str]:
    if isinstance(asked, bool):
        return {column.name for column in columns if asked and column.fills_down}
    known = {column.name: column.name for column in columns} | dict(zip(table.titles, names, strict=True))
    for name in asked:
        if name not in known:
            raise Problem("The file has no column “%(header)s”.", header=name, where="fill_down")
    return {known[name] for name in asked}


def _mode(importer: Importer, asked: str) -> str:
    modes = [mode for mode, _ in importer.modes()]
    if asked and asked not in modes:
        raise Problem("“%(name)s” is not one of: %(names)s.", name=asked, names=modes, where="mode")
    return asked or next(iter(modes), "")
