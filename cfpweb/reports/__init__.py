"""What a report says, and its PDF, Word and workbook forms. Needs no database."""
