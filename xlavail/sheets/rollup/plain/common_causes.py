"""The Common causes sheet: each group's event, from the rows that share it."""

from collections.abc import Mapping

from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet
from xlavail.model.system import Model

ABOUT = (
    "By the β factor. A group's event comes at β times the least of its units' own failure rates, and takes them all "
    "down for the longest MTTR + ALDT among them. On Items, each unit's own rate falls by as much, and the event has a "
    "line of its own. On Worksheets it stands in series with its group."
)


def common_causes_sheet(sheet: Sheet, model: Model, rows: Mapping[str, int]) -> None:
    """`rows` has the row of Equipment of each ID. The table `common` has the events, in the model's order."""
    members: dict[str, dict[str, None]] = {item.id: {} for item in model.items if item.is_event}
    for item in (item for item in model.items if item.event):
        members[str(item.event)][item.row_id] = None
    lines = [(event, member) for event, ids in members.items() for member in ids]
    spans, first = [], 0
    for ids in members.values():
        spans.append({"first": first, "last": first + len(ids) - 1})
        first += len(ids)

    def of_group(key: str, header: str, text: str, form: styles.Format, equation: str) -> Field:
        return Field(key, header, [Live(text, span, 0) for span in spans], form, equation=equation)

    def of_member(key: str, header: str, text: str, form: styles.Format) -> Field:
        return Field(key, header, [Live(text, {"row": rows[member]}, 0) for _, member in lines], form)

    def over(key: str) -> str:
        return f"sharer.{key}[@first:@last]"

    slowest = f"MATCH(MAX({over('hours')}), {over('hours')}, 0)"
    events = [
        Field("id", "Group", [*members], styles.TEXT),
        of_group("share", "Share, β", f"MAX({over('share')})", styles.PERCENTAGE, "As typed"),
        of_group("rate", "Events per hour", f"common.share*MIN({over('rate')})", styles.SCIENTIFIC, "β × least rate"),
        of_group("mttr", "MTTR (h)", f"INDEX({over('mttr')}, {slowest})", styles.HOURS, "Of the slowest member"),
        of_group("aldt", "ALDT (h)", f"INDEX({over('aldt')}, {slowest})", styles.HOURS, "Likewise"),
    ]
    sheet.table("common", len(members), events)
    sheet.heading("The members")
    differs = 'IF(equipment.common_share[@row]="", 0, IF(sharer.share=common.share[@group], 0, 1))'
    numbers = {event: number for number, event in enumerate(members)}
    checks = [Live(differs, {"row": rows[member], "group": numbers[event]}, 0) for event, member in lines]
    fields = [
        Field("id", "Item", [member for _, member in lines], styles.TEXT),
        of_member("share", "Share typed in its row", "N(equipment.common_share[@row])", styles.PERCENTAGE),
        of_member("rate", "Own failure rate (per hour)", "item.own[@row]", styles.SCIENTIFIC),
        of_member("mttr", "MTTR (h)", "N(equipment.mttr[@row])", styles.HOURS),
        of_member("aldt", "ALDT (h)", "N(equipment.aldt[@row])", styles.HOURS),
        of_member("hours", "MTTR + ALDT (h)", "sharer.mttr+sharer.aldt", styles.HOURS),
        Field("group", "Group", [event for event, _ in lines], styles.TEXT),
        Field("differs", "Its share differs", checks, styles.INDEX),
    ]
    sheet.table("sharer", len(lines), fields)
