"""What needs a person today: their first page, and a study's overview."""
