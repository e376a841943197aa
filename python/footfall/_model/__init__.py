"""The plain records: a market, its constraints, a plan's figures and its proof."""
