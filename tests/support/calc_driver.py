"""Runs in a Python that has `uno`: types and clicks as it is told, in lines of JSON."""

import json
import os
import sys
import threading
import time
from contextlib import suppress

import uno
import unohelper
from com.sun.star.accessibility.AccessibleRole import LABEL, LIST, PUSH_BUTTON, TEXT
from com.sun.star.awt import XCallback


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(600):
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except uno.getClass("com.sun.star.connection.NoConnectException"):
            time.sleep(0.1)
    sys.exit("LibreOffice did not start")


def service(name):
    return context.ServiceManager.createInstanceWithContext(f"com.sun.star.{name}", context)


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


def insert_row(below):
    """Beneath the first cell that has this text."""
    sought = sheet.createSearchDescriptor()
    sought.SearchString, sought.SearchWords = below, True
    sheet.Rows.insertByIndex(sheet.findFirst(sought).CellAddress.Row + 1, 1)


def recalculate():
    document.calculateAll()


class Event(unohelper.Base, XCallback):
    """Work for LibreOffice's own thread, which takes it up when it would repaint a window."""

    def __init__(self, work):
        self.work, self.done = work, threading.Event()
        service("awt.AsyncCallback").addCallback(self, None)

    def notify(self, _):
        try:
            self.work()
        finally:
            self.done.set()


def interrupted(formula, count):
    """Cells of the formula, with their row for {}. While they are calculated, another workbook asks for its own."""
    books = [desktop.loadComponentFromURL("private:factory/scalc", "_blank", 0, options(Hidden=True)) for _ in range(2)]
    areas = [
        book.Sheets.getByIndex(0).getCellRangeByName(f"A1:A{n}") for book, n in zip(books, (count, 2), strict=True)
    ]
    for area in areas:
        area.setFormulaArray([[formula.format(row + 1)] for row in range(area.Rows.Count)])
    long = Event(books[0].calculateAll)
    while not long.done.is_set():
        if not Event(books[1].calculateAll).done.wait(20):
            os._exit(1)  # LibreOffice hangs
    found = [[value for (value,) in area.getDataArray()] for area in areas]
    for book in books:
        book.close(True)
    return found


def open_and_recalculate(url):
    other = desktop.loadComponentFromURL(url, "_blank", 0, options(Hidden=True))
    other.calculateAll()
    other.close(True)


def save(url):
    document.storeToURL(url, options(FilterName="Calc MS Excel 2007 XML"))


def show(url=None):
    """Opens it, or a new workbook, as the one that the user works in."""
    global document, sheet
    document = desktop.loadComponentFromURL(url or "private:factory/scalc", "_blank", 0, ())
    sheet = document.CurrentController.ActiveSheet
    document.CurrentController.Frame.activate()


def show_again():
    document.CurrentController.Frame.activate()


def select(name, address="A1"):
    global sheet
    sheet = document.Sheets.getByName(name)
    document.CurrentController.select(sheet.getCellRangeByName(address))


def state():
    return {"modified": document.isModified(), "url": document.URL, "sheets": document.Sheets.ElementNames}


def titles():
    return [component.Title for component in desktop.Components]


def read_in(title, name):
    book = next(component for component in desktop.Components if component.Title == title)
    return book.NamedRanges.getByName(name).ReferredCells.getCellByPosition(0, 0).String


def drop_down(address):
    listed = sheet.getCellRangeByName(address).Validation.Formula1
    return [text for (text,) in sheet.getCellRangeByName(listed).getDataArray()]


def close_all():
    for component in list(desktop.Components):
        if component != first:
            component.close(True)


class Press(unohelper.Base, XCallback):
    """A callback runs in LibreOffice's main thread, as a click does."""

    running = 0

    def notify(self, url):
        try:
            service("frame.DispatchHelper").executeDispatch(document.CurrentController.Frame, url, "", 0, ())
        finally:
            Press.running -= 1


def press(*labels):
    """By the menu as LibreOffice has read it."""
    path = options(nodepath="/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar/org.xlavail")
    provider = service("configuration.ConfigurationProvider")
    node = provider.createInstanceWithArguments("com.sun.star.configuration.ConfigurationAccess", path)
    for label in labels:
        node = next(item for item in map(node.Submenu.getByName, node.Submenu.ElementNames) if item.Title == label)
    Press.running += 1
    service("awt.AsyncCallback").addCallback(Press(), node.URL)


def controls():
    """Those of xlavail's window, as a screen reader finds them: buttons by label, and the rest by role."""
    toolkit, found = service("awt.Toolkit"), {}
    windows = map(toolkit.getTopWindow, range(toolkit.TopWindowCount))
    waiting = [each for each in windows if getattr(each, "Title", "").startswith("xlavail") and each.isVisible()]
    while waiting:
        control = waiting.pop().AccessibleContext
        found[control.AccessibleName if control.AccessibleRole == PUSH_BUTTON else control.AccessibleRole] = control
        waiting += map(control.getAccessibleChild, range(control.AccessibleChildCount))
    return found


def window(wanted=""):
    """What the next question shows, or progress that has the `wanted` words; or None when the button is done."""
    for _ in range(600):
        with suppress(Exception):  # a window may go while it is read
            found = controls()
            if "OK" in found or (wanted and wanted in found[LABEL].Text):
                return found[LABEL].Text
        if not Press.running:
            return None
        time.sleep(0.05)
    return "No window came, and the button has not finished."


def click(label, answer=None):
    found = controls()
    if answer and LIST in found:
        entries = map(found[LIST].getAccessibleChild, range(found[LIST].AccessibleChildCount))
        found[LIST].selectAccessibleChild([entry.AccessibleContext.AccessibleName for entry in entries].index(answer))
    elif answer:
        found[TEXT].setText(answer)
    found[label].doAccessibleAction(0)
    for _ in range(200):
        with suppress(Exception):
            if found[label] not in controls().values():
                return
        time.sleep(0.05)


context = connect(sys.argv[1])
desktop = service("frame.Desktop")
first = document = desktop.loadComponentFromURL("private:factory/scalc", "_blank", 0, options(Hidden=True))
sheet = document.Sheets.getByIndex(0)
try:
    for line in sys.stdin:
        command, *arguments = json.loads(line)
        print(json.dumps(globals()[command](*arguments)), flush=True)
finally:
    close_all()
    first.close(True)
    desktop.terminate()
