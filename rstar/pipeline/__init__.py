"""The stages as plain functions, and the configs and workspace that they work in."""
