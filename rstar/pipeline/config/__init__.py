"""Read the YAML configs of economies and models, and merge their settings."""
