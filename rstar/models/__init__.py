"""The methods. They take a dated table and never touch a file, the network or the terminal.

`base/` holds what they share. Every other package here is a method, or in `gaps/` a family of
small ones. `registry.py` lists them, and `verdict.py` judges the estimate of any of them.
"""
