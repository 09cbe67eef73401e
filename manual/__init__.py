"""The tools that make the manual's reference page and its site. They are not part of rstar."""
