"""Whether a market that could be read is also the one that was meant."""
