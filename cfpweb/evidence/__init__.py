"""Bills, ledgers and photos that stand behind a table or a row."""
