"""What makes the public Python functions: of the worksheet functions, and of the commands."""
