"""How a stored result is read, and what is said of it."""
