"""The pages on which data are entered: tables, rows and processes."""
