"""Pages: worksheets and their results, task selection, and revisions."""
