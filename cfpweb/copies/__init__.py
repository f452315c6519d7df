"""Copies of a study: a what-if, and a start for another period or product."""
