"""The one reader: bytes to cells, cells to a table, and its text to dates and numbers."""
