"""What follows a calculation: results, findings, report texts and downloads."""
