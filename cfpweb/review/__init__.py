"""Reviewing a study: the dashboard, workflow, questions, evidence, history, results and report texts."""
