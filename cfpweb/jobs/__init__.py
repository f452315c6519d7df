"""Calculating and rendering in the background."""
