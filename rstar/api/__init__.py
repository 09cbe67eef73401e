"""The functions of `import rstar`. They write no files unless asked to."""
