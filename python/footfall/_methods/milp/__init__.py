"""The methods that go through python-mip: "pia", "tla" and "oa"."""
