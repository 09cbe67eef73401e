"""The methods. They take a dated table and never touch a file, the network or the terminal."""
