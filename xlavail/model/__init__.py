"""What the user describes, as frozen dataclasses."""
