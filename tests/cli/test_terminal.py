from types import SimpleNamespace

from footfall._base import terminal


def test_windows_redraws_a_line_without_escape_codes(monkeypatch):
    monkeypatch.setattr(terminal, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setenv("COLUMNS", "9")
    screen = ""
    for text, seen in [("longer than the line", "longer t"), ("short", "short"), ("", "")]:
        for written in terminal.redrawn(text).split("\r"):
            screen = written + screen[len(written) :]
        assert screen.rstrip() == seen
