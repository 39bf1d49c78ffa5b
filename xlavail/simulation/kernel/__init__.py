"""The compiled event loop. It allocates nothing: all that it reads and changes is in one `State`."""
