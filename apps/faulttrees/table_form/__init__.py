"""Trees as a table with a row for each gate, event, common-cause group and parameter."""

from apps.faulttrees.table_form.exporting import export_table
from apps.faulttrees.table_form.importing import TreeImporter

__all__ = ["TreeImporter", "export_table"]
