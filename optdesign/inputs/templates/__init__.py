"""What a user starts from: the examples, the workbook and the field reference."""
