"""Measures the speed targets of docs/performance.md. Run them with scripts/benchmark."""
