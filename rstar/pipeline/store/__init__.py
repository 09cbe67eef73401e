"""The workspace on disk: atomic writes, the cache, and reading and writing results."""
