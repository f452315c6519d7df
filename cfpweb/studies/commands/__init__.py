"""The writes to clients, studies and their tables. Each takes its actor as `by`."""
