"""What is said of a study as a whole, across its steps."""
