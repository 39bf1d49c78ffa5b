import pytest

import xlavail
from xlavail.sheets.rollup.template import book


@pytest.fixture(scope="session")
def small_template(tmp_path_factory):
    """The rollup template with little room, which LibreOffice recalculates sooner."""
    with pytest.MonkeyPatch.context() as patch:
        for name, size in (("ROWS", 32), ("FUNCTIONS", 3), ("ASSEMBLIES", 12), ("LINES", 50)):
            patch.setattr(book, name, size)
        return xlavail.template("rollup", tmp_path_factory.mktemp("blank") / "blank.xlsx")
