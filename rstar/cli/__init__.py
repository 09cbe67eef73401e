"""The commands: parse, call the pipeline, print. Heavy imports stay inside functions."""
