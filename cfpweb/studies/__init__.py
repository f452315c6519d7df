"""Products, studies, and the data-collection tables."""
