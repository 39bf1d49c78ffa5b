"""xlwings' own Windows code for UDFs, running anywhere, with stand-ins for pywin32 and its DLLs alone.

Importing this changes xlwings for good, so it is for a process of its own.
"""

import ctypes
import datetime
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import xlwings

MISSING = -2147352572  # how COM marks an omitted argument

if sys.platform != "win32":
    client = MagicMock(**{name: type(name, (), {}) for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass")})
    server = MagicMock(**{"util.unwrap.side_effect": ValueError})
    sys.modules.update(
        {f"win32{name}": MagicMock() for name in ("api", "con", "event", "gui", "process", "timezone")},
        **{f"win32com.server.{name}": getattr(server, name) for name in ("dispatcher", "policy", "util")},
        **{"win32com.client": client, "win32com.server": server},
        win32com=MagicMock(client=client, server=server),
        pythoncom=MagicMock(__file__="pythoncom.dll"),
        pywintypes=SimpleNamespace(TimeType=datetime.datetime, com_error=type("com_error", (Exception,), {})),
    )
    with patch.multiple(ctypes, create=True, oledll=MagicMock(), windll=MagicMock(), PyDLL=MagicMock()):
        from xlwings import _xlwindows, com_server, udfs
    xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
    xlwings.engines.active = xlwings.engines["excel"]
    xlwings.func, xlwings.arg = udfs.xlfunc, udfs.xlarg
else:
    from xlwings import com_server, udfs


def call_udf(module, name, arguments):
    return com_server.XLPython().CallUDF(module, name, tuple(arguments))
