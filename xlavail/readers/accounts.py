"""How a table was read, in words."""

from xlavail.errors import listed
from xlavail.model.columns import ON_REQUEST, UNIT_COST
from xlavail.notes import Note, caution, reading
from xlavail.readers import data_rows
from xlavail.readers.header_names import column_named
from xlavail.readers.headers import Match
from xlavail.readers.problems import grouped
from xlavail.readers.split_numbers import split_numbers
from xlavail.readers.tables import Table
from xlavail.wording import counted, rows_named


def account_of(table: Table) -> list[Note]:
    """How the table was read: its columns, their units, and the rows left out."""
    place, header = table.grid.place, table.header
    taken = sorted(table.matches.values(), key=lambda match: match.index)
    names = [m.header if m.header == m.column.header else f'"{m.header}" as {m.column.header}' for m in taken]
    ignored = [text for index, text in enumerate(header.texts) if text and index not in header.taken]
    elsewhere = [text for text in ignored if is_for_another_command(table, text)]
    ignored = [text for text in ignored if text not in elsewhere]
    took = f"took {', '.join(names)}" + f"; ignored {listed(ignored, 40)}" * bool(ignored)
    took += f"; left {listed(elsewhere, 40)} for other commands" * bool(elsewhere) + "."
    notes = [*table.grid.notes, reading("columns", took, place), *split_numbers(header, table.rows)]
    if assumed := [f"{match.header} {_in(match)}" for match in table.assumed()]:
        notes.append(reading("unit-assumed", f"no unit is given, so took {listed(assumed)}.", place))
    for reason in sorted(set(table.left_out.values())):
        rows = [table.grid.first_row + index for index, why in table.left_out.items() if why == reason]
        notes.append(reading("left-out", f"left out {rows_named(rows)}: {reason}.", place, rows))
    bare = [index for index, why in table.left_out.items() if why == data_rows.NO_FIGURES]
    if full := [table.grid.first_row + i for i in bare if sum(cell != "" for cell in table.grid.rows[i]) > 2]:
        text = f"{rows_named(full)} had nothing in the columns taken, and the figures take no account of them."
        notes.append(caution("empty-rows", text, place))
    if table.is_skipping and table.bad:
        for problem in grouped(table.row_problems(), len(table.indices), fewest=1):
            column = f"{problem.place.column}: " * bool(problem.place.column)
            text = f"left out {rows_named(problem.rows)}: {column}{problem.cause}"
            notes.append(reading("left-out", text, place, problem.rows))
        rows = [table.grid.first_row + table.indices[position] for position in table.bad]
        text = (
            f"--skip-bad-rows left out {len(rows):,} of {counted(len(table.indices), 'row')} ({rows_named(rows)}). "
            "The figures take no account of them, so they may be too good."
        )
        notes.append(caution("skipped-rows", text, place))
    return list(dict.fromkeys([*notes, *header.notes, *table.notes]))


def is_for_another_command(table: Table, header: str) -> bool:
    column = column_named(header, ON_REQUEST) if table.form.name in ("Equipment", "Spares") else None
    is_unread = column is not None and column.key not in (each.key for each in table.form.columns)
    return is_unread and (table.form.name == "Equipment" or column is UNIT_COST)


def _in(match: Match) -> str:
    return "in hours" if match.column.kind == "time" else "per hour"
