"""The statistics of surveys, and the layouts of their files."""
