"""Read any file: bytes to cells, cells to a table, and its text to dates and numbers."""
