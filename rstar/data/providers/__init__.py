"""The data providers: their addresses, their file layouts, and the one HTTP client."""
