"""Runs in a Python that has `uno`: types into a new spreadsheet as it is told, in lines of JSON."""

import json
import sys
import time

import uno


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(600):
        try:
            remote = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
            return remote.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", remote)
        except uno.getClass("com.sun.star.connection.NoConnectException"):
            time.sleep(0.1)
    sys.exit("LibreOffice did not start")


def options(**values):
    return [
        uno.createUnoStruct("com.sun.star.beans.PropertyValue", name, 0, value, 0) for name, value in values.items()
    ]


def fill(address, rows):
    sheet.getCellRangeByName(address).setFormulaArray(rows)


def fill_array(address, formula):
    sheet.getCellRangeByName(address).setArrayFormula(formula)


def read(address):
    """Errors as their text."""
    cells = sheet.getCellRangeByName(address)
    return [
        [cells.getCellByPosition(column, row).String if value is None else value for column, value in enumerate(values)]
        for row, values in enumerate(cells.getDataArray())
    ]


def clear(address):
    sheet.getCellRangeByName(address).clearContents(0xFF)


def recalculate():
    document.calculateAll()


def open_and_recalculate(url):
    other = desktop.loadComponentFromURL(url, "_blank", 0, options(Hidden=True))
    other.calculateAll()
    other.close(True)


def save(url):
    document.storeToURL(url, options(FilterName="Calc MS Excel 2007 XML"))


desktop = connect(sys.argv[1])
document = desktop.loadComponentFromURL("private:factory/scalc", "_blank", 0, options(Hidden=True))
sheet = document.Sheets.getByIndex(0)
try:
    for line in sys.stdin:
        command, *arguments = json.loads(line)
        print(json.dumps(globals()[command](*arguments)), flush=True)
finally:
    document.close(True)
    desktop.terminate()
