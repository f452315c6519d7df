"""Product carbon footprint studies and reports."""

__version__ = "0.1.0"
