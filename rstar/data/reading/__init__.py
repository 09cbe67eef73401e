"""From a user's file, in any layout, to the quarterly series that a model asks for."""
