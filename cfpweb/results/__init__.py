"""Calculating a study, reading its result, and drafts of its report."""
