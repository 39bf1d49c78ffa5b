"""Mathematics on numpy arrays. Arguments are taken to be inside their domains."""
