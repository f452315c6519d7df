"""Keeping a firm's own product rules."""
