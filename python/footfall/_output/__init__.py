"""A plan as text, tables, a folder of files and a report."""
