"""Results for people: terminal, page, workbook and specification."""
