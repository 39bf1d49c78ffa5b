"""The public Python functions, which `xlavail` exports."""
