"""From distances and travel times to utilities."""
