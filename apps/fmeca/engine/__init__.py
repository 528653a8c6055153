"""Scoring failure modes, and choosing a task for each."""
