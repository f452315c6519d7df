"""A study's history, made readable, and rows restored from it."""
