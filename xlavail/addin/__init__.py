"""The add-ins for Excel and LibreOffice, generated from the catalog and bound to the running Python."""
