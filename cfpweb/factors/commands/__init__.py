"""The writes to the library and to a study's factors. Each takes its actor as `by`."""
