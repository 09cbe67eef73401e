"""Questions about an estimate: what is in it, why it moved, and how it compares."""
