"""The built add-in's VBA in pyopenvba's interpreter. Only the DLLs, and what COM does to values, are stood in for."""

import re

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import EMPTY, MISSING, VBAArray, VBAErrorValue, VBAObject, VBARuntimeError, method

from xlavail.addin.xlam import MODULE

COM_MISSING = -2147352572
COM_ERRORS = -2146828288

DLLS = """
Private Windows As Object
Public Sub UseWindows(given)
    Set Windows = given
End Sub
Public Function StrPtr(text)
    StrPtr = text
End Function
Public Function LoadLibraryW(path)
    LoadLibraryW = Windows.Load(path)
End Function
Public Function XLPyDLLActivateAuto(result, commandLine, mode)
    Set result = Windows.Start(commandLine)
End Function
"""


def call_udf(*arguments):
    """For the `windows` fixture."""
    from tests.support import windows

    return windows.call_udf(*arguments)


def from_vba(value):
    if isinstance(value, VBAArray):
        ranges = [range(low, high + 1) for low, high in value.bounds]
        if len(ranges) == 1:
            return tuple(from_vba(value.get([position])) for position in ranges[0])
        return tuple(tuple(from_vba(value.get([row, column])) for column in ranges[1]) for row in ranges[0])
    if isinstance(value, VBAErrorValue):
        return COM_ERRORS + value.number
    if isinstance(value, int) and not isinstance(value, bool):
        return float(value)
    return COM_MISSING if value is MISSING else None if value is EMPTY else value


def to_vba(value):
    if not isinstance(value, list | tuple):
        return MISSING if value is None else value
    if not isinstance(value[0], list | tuple):
        return VBAArray([(0, len(value) - 1)], items=list(value))
    by_column = [cell for column in zip(*value, strict=True) for cell in column]
    return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=by_column)


class Server(VBAObject):
    def __init__(self, windows):
        self.windows, self.alive = windows, True

    @method
    def CallUDF(self, module, name, arguments):
        if not self.alive:
            raise VBARuntimeError(462, "The remote server machine does not exist or is unavailable")
        return to_vba(self.windows(call_udf, module, name, from_vba(arguments)))


class Excel(VBAObject):
    """Keeps the DLLs that the add-in loaded and the commands that it started."""

    def __init__(self, xlam, windows):
        self.windows, self.has_dll = windows, True
        self.loaded, self.started, self.server = [], [], None
        with ExcelFile(xlam) as book:
            source = re.sub(r"(?m)^Private Declare .*$", "", book.get_module(MODULE))
        self.app = ExcelApplication()
        self.app.add_workbook()
        self.app.add_module(source, name=MODULE)
        self.app.add_module(DLLS, name="dlls")
        self.app.interpreter.run("UseWindows", [self])

    @method
    def Load(self, path):
        self.loaded.append(path)
        return int(self.has_dll)

    @method
    def Start(self, command):
        self.started.append(command)
        self.server = Server(self.windows)
        return self.server

    def call(self, name, *arguments):
        """Text that begins with "=" is a VBA expression, such as a Range."""
        given = [self.expression(value) if str(value).startswith("=") else to_vba(value) for value in arguments]
        return from_vba(self.app.interpreter.run(name, given))

    def expression(self, text):
        name = f"Expression{abs(hash(text))}"
        self.app.add_module(f"Function {name}()\n{name} = Array({text[1:]})\nEnd Function\n", name=f"{name}Module")
        return self.app.interpreter.run(name, []).get([0])
