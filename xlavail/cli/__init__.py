"""The command line: thin commands over `xlavail.api`."""
