"""From providers and users' files to dated tables."""
