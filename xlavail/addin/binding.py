"""What both add-ins share: how they start this Python, and how they are written in Basic."""

import re
from importlib.resources import files
from string import Template

# No PYTHONPATH or PYTHONHOME, and nothing from the current folder, which may be a workbook's. Unlike -I, this keeps
# packages installed with `pip install --user`.
ISOLATED = ("-E", "-P")

# The first words of every module that we write. Nothing without them is ever replaced or removed.
MARK = "Written by xlavail."


def filled(template: str, **values: str) -> str:
    """A file of `templates`, with its `$names` filled in."""
    return Template((files("xlavail.addin") / "templates" / template).read_text("utf-8")).substitute(values, mark=MARK)


def literal(text: str) -> str:
    """Text as an expression of VBA or Basic, in ASCII, because VBA reads its source in the machine's code page."""
    pieces = []
    for plain, other in re.findall(r"([ -~]{1,200})|(.)", text, re.DOTALL):
        if plain:
            pieces.append('"' + plain.replace('"', '""') + '"')
        else:
            units = other.encode("utf-16-be", "surrogatepass")
            pieces += [f"ChrW({int.from_bytes(units[start : start + 2])})" for start in range(0, len(units), 2)]
    # VBA refuses a line of over 1,023 characters.
    lines = [""]
    for piece in pieces or ['""']:
        if len(lines[-1]) > 500:
            lines.append("")
        lines[-1] += f" & {piece}"
    return " _\n       ".join(lines).removeprefix(" & ")
