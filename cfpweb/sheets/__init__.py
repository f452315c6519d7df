"""A study's tables out to a workbook or CSV, and spreadsheets in, through a preview."""
