"""The methods that choose sites, and the problem that they all take."""
