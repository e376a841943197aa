"""From files and data frames to a market's data."""
