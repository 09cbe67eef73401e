"""The simpler output-gap methods of Andrle (2013), sections II.A and III.A."""
