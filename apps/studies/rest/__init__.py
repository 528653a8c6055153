"""The bases of every app's REST API."""
