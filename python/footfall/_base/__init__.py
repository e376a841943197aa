"""What every layer uses: errors, checks of arguments, ids, limits on size and wording."""
