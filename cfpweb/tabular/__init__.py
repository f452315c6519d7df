"""Reads rows of names, amounts and units out of spreadsheets as people keep them. It imports no Django."""
