"""Economies' and models' configs: reading their YAML, and the one merge of settings."""
