"""What people write for the report: descriptions, justifications and the interpretation."""
