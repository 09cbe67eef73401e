"""Deciding what is said about an economy: the lead, the range, the stance and the change."""
