"""What a plan does for access: as text, tables, a folder and a report."""
