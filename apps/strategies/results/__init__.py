"""Stored results as sections: sentences, charts and tables, for the pages and the report."""
