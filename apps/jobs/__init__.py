"""Queued work and its stored results. docs/architecture.md describes a job's life."""
