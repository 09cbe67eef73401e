"""The VAR with common trends of Del Negro, Giannone, Giannoni and Tambalotti (2017)."""
