"""`python -m footfall` is the `footfall` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
