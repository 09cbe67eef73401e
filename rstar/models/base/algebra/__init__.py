"""Linear equations written as text. They are parsed, and never run as code."""
