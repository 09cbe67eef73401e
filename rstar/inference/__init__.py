"""Statistical tools that no one model owns."""
