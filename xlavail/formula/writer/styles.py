"""How cells look: the roles that they play, and the formats of their numbers."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from openpyxl.formatting.rule import Rule
from openpyxl.styles import Alignment, Border, Font, PatternFill, Protection, Side
from openpyxl.styles.differential import DifferentialStyle

from xlavail.formula.writer import digits

NAVY, GREY, LINE = "1F3864", "595959", "D0D5DD"
FONT = "Calibri"


@dataclass(frozen=True)
class Format:
    """`width` is in characters. Text wraps, and widens its column up to that much."""

    code: str
    width: int
    is_text: bool = False
    align: str = "right"
    indent: int = 0
    fit: Callable[[float], str | None] | None = None  # a code that suits a cell's own value better

    @property
    def loses_sign(self) -> bool:
        return "[<" in self.code

    def code_for(self, value: float) -> str | None:
        """The code of a cell with this value, if not the usual one."""
        if value < 0 and self.loses_sign:
            return digits.negative(value)
        return self.fit(value) if self.fit else None


TEXT = Format("General", 34, is_text=True, align="left")
LONG_TEXT = Format("General", 60, is_text=True, align="left")
INDENTED = Format("General", 60, is_text=True, align="left", indent=1)
WORD = Format("General", 16, is_text=True, align="center")
RIGHT_WORD = Format("General", 16, is_text=True)
INDEX = Format("0", 6, align="center")
NUMBER = Format("General", 10)
# An input of hours. In a General cell, typing 4:30 would show 4:30 and store 0.1875; here the 0.1875 shows.
TIME = Format("#,##0.0#########", 10)
WHOLE = Format("#,##0", 8)
# No format rounds a small number to 0, or a probability short of 1 to 1.
HOURS = Format("[=0]0;[<0.1]0.00####;#,##0.00", 10, fit=digits.hours)
ROUGH = replace(HOURS, fit=digits.rough)  # a simulated figure that has no interval
LONG_HOURS = replace(HOURS, width=12)
SCIENTIFIC = Format("[=0]0;0.00E+00", 10)
RATE_LABEL = Format("0.00E+00", 10)
FIGURE = Format("[=0]0;[<0.001]0.000E+00;#,##0.0000", 12)
MARGIN = Format("+0.0#####;-0.0#####;0", 11, fit=digits.signed)
SIGNED = Format("+0.000E+00;-0.000E+00;0", 12)
CHANCE = Format('[>=0.999995]">0.99999";[<0.000005]"<0.00001";0.00000', 10)
AVAILABILITY = Format("[>=0.99999]0.0########;[>=0.999]0.000000;0.0000", 11, fit=digits.availability)
TARGET = Format("0.00#############", 10)
PERCENTAGE = Format("0.0############%", 10)
SHARE = Format('[=0]0%;[<0.0005]"<0.1%";0.0%', 8)
FINE_SHARE = Format('[=0]0%;[<0.00005]"<0.01%";0.00%', 10)
GAIN = Format("+#,##0.00#;-#,##0.00#;0", 12, fit=digits.signed)
TYPED = Format("[<1000]0.0##############;#,##0", 10)
MONEY = Format("#,##0.00", 12, fit=lambda amount: "#,##0" if amount == round(amount) else None)
# An input, or a limit to be typed back, whose digits all count.
RATE = Format("0.00###########E+00", 12)


@dataclass(frozen=True)
class Role:
    size: int = 10
    bold: bool = False
    colour: str = "000000"
    fill: str | None = None
    lined: bool = False
    editable: bool = False
    wires: str = ""  # the edges of the cell that are drawn dark: any of "l", "r", "t" and "b"


TITLE = Role(16, bold=True, colour=NAVY)
NOTE = Role(colour=GREY)
PROSE = Role()
PROBLEM = Role(bold=True, colour="9C0006")
CAUTION = Role(colour="7F4F00", fill="FFE9A8")
ANSWER = Role(12, bold=True, colour=NAVY, fill="EAF0F8")
HEADING = Role(12, bold=True, colour=NAVY)
HEADER = Role(bold=True, colour="FFFFFF", fill=NAVY)
CELL = Role(lined=True)
EQUATION = Role(9, colour=GREY, fill="F3F5F9")
OPENING = Role(bold=True, colour=NAVY, fill="EAF0F8", lined=True)
TOTAL = Role(bold=True, wires="t")
CELL_NOTE = Role(colour=GREY, lined=True)
UNLINED = Role()
INPUT = Role(colour="0000CC", fill="FFF9E0", lined=True, editable=True)

_HIGHLIGHTS = {"good": ("006100", "D5EFD8"), "bad": ("9C0006", "FFD7DB"), "warning": ("7F4F00", "FFE9A8")}
_LINE = Side("thin", color=LINE)


def dress(cell: object, role: Role, form: Format) -> None:
    """Give an openpyxl cell this look."""
    sides = _LINE if role.editable else Side("thin", color="44598A") if role is HEADER else None
    wires = [Side("thin", color=NAVY) if edge in role.wires else None for edge in "lrtb"]
    looks = {
        "font": Font(FONT, role.size, role.bold, color=role.colour),
        "fill": PatternFill("solid", fgColor=role.fill) if role.fill else PatternFill(),
        "border": Border(wires[0], wires[1], wires[2], wires[3])
        if role.wires
        else Border(sides, sides, sides, _LINE if role.lined else None),
        "alignment": Alignment(
            form.align, "center", wrap_text=form.is_text, shrink_to_fit=not form.is_text, indent=form.indent
        ),
        "protection": Protection(locked=not role.editable),
        # What is typed into a text cell stays text, even "=1+1" or "3-4".
        "number_format": "@" if role.editable and form.is_text else form.code,
    }
    for attribute, look in looks.items():
        setattr(cell, attribute, look)


def highlight_rule(formula: str, look: str) -> Rule:
    """`look` is "good", "bad", "warning", "total", "lined" or "unseen"."""
    if look in _HIGHLIGHTS:
        colour, fill = _HIGHLIGHTS[look]
        style = DifferentialStyle(
            font=Font(color=colour, bold=look == "good" or None), fill=PatternFill("solid", fgColor=fill, bgColor=fill)
        )
    elif look == "total":
        style = DifferentialStyle(font=Font(bold=True), fill=PatternFill("solid", fgColor="EAF0F8", bgColor="EAF0F8"))
    elif look == "unseen":
        style = DifferentialStyle(font=Font(color="FFFFFF"))
    else:
        style = DifferentialStyle(border=Border(bottom=_LINE))
    return Rule("expression", formula=[formula], dxf=style)
