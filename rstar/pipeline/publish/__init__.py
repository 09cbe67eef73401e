"""Publish results: `update`, its releases, their verification, and the report."""
