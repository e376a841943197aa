"""The server and the page of `footfall explore`."""
