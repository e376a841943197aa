"""A line that is redrawn in place, in the form that the system's terminals understand."""

import sys


def redrawn(text: str) -> str:
    """What to write to put `text` in place of the current line."""
    if sys.platform == "win32":
        import shutil

        # Its classic console prints escape codes as they are, so spaces do the erasing.
        width = shutil.get_terminal_size().columns - 1
        return f"\r{text[:width]:<{width}}\r"
    return f"\r{text}\x1b[K"
