"""The report: one HTML file, and a workbook of its tables."""
