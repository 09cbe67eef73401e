"""Results as people and other programs read them. These functions return bytes."""
