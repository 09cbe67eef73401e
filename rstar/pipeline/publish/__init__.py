"""What goes out: the update, its releases, their verification and the report."""
