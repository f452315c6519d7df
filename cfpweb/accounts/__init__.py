"""Firms, enterprises and people."""
