"""Fitting the model of choice to visits or sales, and testing it on what it has not seen."""
