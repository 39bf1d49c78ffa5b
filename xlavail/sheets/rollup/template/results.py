"""What the template shows of its groups: the summary, the missions, the causes of downtime and the worksheets."""

from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.sheets.rollup import downtime, missions, summary
from xlavail.sheets.rollup.template.groups import ENDS, MISSIONS, critical
from xlavail.sheets.rollup.template.layout import LEVELS, in_list
from xlavail.wording import RUN_XLAVAIL

# Where a vote is worked out, odds below this have lost their digits.
_RAREST = 1e-11


def _shown(name: str) -> str:
    return f"INDEX({name}[], view.group)"


def summary_table(sheet: Sheet, height: int) -> None:
    odds, outages, unworked = _shown("sum.ao"), _shown("sum.ao_outages"), f"{_shown('sum.unworked')}=1"
    figures = {key: f"1/(1+{_shown(f'sum.{key}')})" for key in ("ao", "ecs", "ai", "aa")}
    figures["hours"] = f"{odds}*summary.ao*{HOURS_PER_YEAR}"
    figures["share"] = f'IF(INDEX(sum.unworked[], MAX(1, {_shown("group.parent")}))=1, "", {_shown("part.share")})'
    times = {
        "down": f"IF({outages}=0, 0, {odds}/{outages})",
        "up": f'IF({outages}=0, "infinite", 1/{outages})',
        "mtbm": f"IF({_shown('sum.loose')}>0, summary.up, 1/{_shown('sum.rate')})",
        "mdt": f"IF({_shown('sum.loose')}>0, summary.down, {_shown('sum.time')}/{_shown('sum.rate')})",
    }
    too_rare = f"AND({_shown('sum.rough')}>0, {odds}<{_RAREST})"
    figures |= {
        key: f'IF({_shown("sum.untimed")}>0, "{summary.NO_MTTR}", IF({too_rare}, "too rare", {text}))'
        for key, text in times.items()
    }
    mission = f'IF(OR({unworked}, view.missions>{MISSIONS}), "{RUN_XLAVAIL}", INDEX(mission.verdict[], view.missions))'
    given = {key: f'IF({unworked}, "", {text})' for key, text in figures.items()} | {
        "name": f'REPT("    ", {_shown("group.depth")})&{_shown("group.label")}',
        "required": _shown("group.required_availability"),
        "max_mdt": _shown("group.max_mdt"),
        "mission": f'IF({_shown("group.mission_time")}="", "", {mission})',
    }
    unknown = f'OR({unworked}, AND(summary.max_mdt<>"", summary.down="too rare"))'
    summary.table(sheet, height, {key: Live(text) for key, text in given.items()}, 'view.group<>""', unknown)


def mission_table(sheet: Sheet, workings: Sheet) -> None:
    workings.heading("The groups that have a mission")
    workings.result("Missions", "How many", "MAX(view.missions[])")
    group = "INDEX(view.group[], MATCH(asked.n, view.missions[], 0))"
    fields = [
        Field("n", "No.", range(1, MISSIONS + 1), styles.INDEX),
        calc("group", "Group", f"IF(asked.n>Missions, 0, {group})"),
        calc("allowed", "Allowed", "IF(asked.group=0, 0, N(INDEX(group.allowed_downtime[], asked.group)))"),
    ]
    workings.table("asked", MISSIONS, fields)
    breaks = [
        Field(end, end, [Live(f"IF(asked.group=0, 0, INDEX(sum.{end}{n}[], asked.group))") for n in range(MISSIONS)])
        for end in ENDS
    ]
    workings.table("too_long", MISSIONS, breaks)

    def of_group(name: str) -> str:
        return f"INDEX({name}[], asked.group)"

    unknown = f"{of_group('sum.untimed')}+{of_group('sum.unworked')}>0"
    given = {
        "name": of_group("group.label"),
        "time": of_group("group.mission_time"),
        "allowed": "asked.allowed",
        "required": of_group("group.mission_target"),
        "x": f'IF({unknown}, "", {of_group("sum.m_outages")}*mission.time)',
        "least": 'IF(mission.x="", "", MAX(0, mission.x-too_long.most*mission.time))',
        "most": 'IF(mission.x="", "", MAX(0, mission.x-too_long.fewest*mission.time))',
    }
    missions.table(sheet, workings, MISSIONS, {key: Live(text) for key, text in given.items()}, "asked.group>0")


def causes(workings: Sheet, rows: int, groups: int, assemblies: int) -> None:
    """An item's share of the focus is the product of the shares on the way down to it."""

    def local_share(odds: str, group: str) -> str:
        def of(key: str) -> str:
            return f"INDEX(sum.{key}[], {group})"

        share = f"{odds}*{critical('ao', odds, of)}/{of('ao_enough')}/{of('ao_one')}"
        return f"IF({odds}*{of('ao_one')}=0, 0, IF(INDEX(group.any[], {group})=1, 1, MIN(1, MAX(0, {share}))))"

    workings.heading("Each assembly's part in its parent, and in the function that the verdict speaks of")
    workings.result("FocusGroup", "Its group", "MAX(1, N(INDEX(view.group[], Focus)))")
    workings.result(
        "focus_name", "If it is no assembly", 'IF(FocusGroup>Assemblies, INDEX(group.named[], FocusGroup), ";;;")'
    )
    columns = {
        "apart": "IF(sum.ao>0, sum.ao_all/sum.ao, 0)",  # the share of its downtime that is not its common causes'
        "of_one": f"IF(group.parent=0, 0, {local_share('sum.ao', 'group.parent')})",
        "own": "IF(group.parent=0, 0, part.of_one*INDEX(part.apart[], group.parent))",
        "share": 'IF(group.parent=0, "", (sum.ao+IF(INDEX(group.total[], group.parent)>1, part.of_one, part.own))/'
        "(1+sum.ao))",
    }
    workings.table("part", groups, [calc(key, key, text) for key, text in columns.items()])

    def named(lists: str, odds: str) -> str:
        return f"IF({in_list('focus_name', lists)}, IFERROR({odds}/INDEX(sum.ao[], FocusGroup), 0), 0)"

    def of_group(name: str) -> str:
        return f"INDEX({name}[], assembly.group)"

    def up_the_chain(text: str) -> str:
        """`text` is for one assembly: {} stands for its number, and … for the same of its parent."""
        found = "0"
        for each in reversed(["assembly.n", *(f"assembly.p{level}" for level in range(1, LEVELS))]):
            found = f"IF({each}=0, 0, {text.replace('{}', each).replace('…', found)})"
        return found

    columns = {
        "start": f"IF(assembly.group=FocusGroup, 1, {named('assembly.list', of_group('sum.ao'))})",
        "own": of_group("part.own"),
        "series": "IF(AND(assembly.needed=assembly.children, assembly.total=1), 1, 0)",
        "reach": up_the_chain("INDEX(way.start[], {})+INDEX(way.own[], {})*…"),
        "plain": up_the_chain("INDEX(way.series[], {})*IF(INDEX(way.start[], {})>0, 1, …)"),
    }
    workings.table("way", assemblies, [calc(key, key, text) for key, text in columns.items()], 'assembly.row<>""')
    slot = "INDEX(member.slot[], member.up)"
    through = f"INDEX(way.reach[], {slot})*INDEX(part.apart[], blame.group)*{local_share('odds.ao', 'blame.group')}"
    event = "shared.{}*shared.hours".format
    of_parent = f"INDEX(way.reach[], {slot})*{event('by_parent')}/INDEX(sum.ao[], blame.group)"
    workings.heading("Each row's part in the function that the verdict speaks of")
    columns = {
        "name": 'IF(equipment.name="", equipment.id, equipment.name)',
        "twins": 'IF(equipment.name="", 0, SUMPRODUCT((equipment.name[]=equipment.name)*(member.is[]=0)))',
        "label": 'IF(OR(equipment.id="", blame.twins<2), blame.name, equipment.name&" ("&equipment.id&")")',
        "group": f"IF(member.up>0, INDEX(assembly.group[], {slot}), 0)",
        "both": f'IF(item.id="", 0, IFERROR(({named("member.list", "odds.ao")}+IF(member.up=0, 0, {through}))'
        "*focus_hours, 0))",
        "hours": "IF(shared.by_row>0, IFERROR(blame.both*odds.own/odds.ao, 0), blame.both)",
        "event": 'IF(shared.carried=0, "", "Common cause: "&IF(equipment.common_cause="", blame.name, '
        "equipment.common_cause))",
        "event_hours": f"IF(shared.carried=0, 0, IFERROR(IF(shared.by_row>0, blame.both*{event('by_row')}/odds.ao, "
        f"{of_parent}*focus_hours), 0))",
    }
    workings.table("blame", rows, [calc(key, key, text, guarded=False) for key, text in columns.items()])
    workings.heading("The same in one list: the rows, then their common causes")
    lines = {
        key: [Live(f"blame.{each}[@row]", {"row": row}, 0) for each in both for row in range(rows)]
        for key, both in (("name", ("label", "event")), ("hours", ("hours", "event_hours")))
    }
    fields = [Field(key, key, content, guarded=False) for key, content in lines.items()]
    score = calc("score", "score", f"cause.hours*(1-cause.n*{downtime.TIE_BREAK})", guarded=False)
    workings.table("cause", 2 * rows, [Field("n", "No.", range(1, 2 * rows + 1), styles.INDEX), *fields, score])


def worksheets(sheet: Sheet, workings: Sheet, lines: int, rows: int) -> None:
    """Each group's line of totals, then a line for each of its children."""
    workings.heading("The lines of the worksheets")
    workings.result("Lines", "Lines", "SUM(view.children[])+COUNT(view.group[])")
    is_child = in_list("INDEX(group.sought[], INDEX(view.group[], line.view))", "member.all[]")
    following = f"{rows + 1}-SUMPRODUCT(MAX({is_child}*(equipment.n[]>line.row[-1])*({rows + 1}-equipment.n[])))"
    of_assembly = "MATCH(INDEX(assembly.group[], INDEX(member.slot[], line.row)), view.group[], 0)"
    columns = {
        "view": 'IF(line.n>N(Lines), "", MATCH(line.n, view.line[], 1))',
        "row": f'IF(line.view="", "", IF(line.n=INDEX(view.line[], line.view), 0, {following}))',
        "total": 'IF(line.view="", "", IF(line.row=0, line.view, IF(INDEX(member.is[], line.row)=1, '
        f"{of_assembly}, 0)))",
    }
    numbers = Field("n", "Line", range(1, lines + 1), styles.INDEX)
    workings.table("line", lines, [numbers, *(calc(key, key, text, guarded=False) for key, text in columns.items())])

    def row(key: str) -> str:
        return f"INDEX({key}[], line.row)"

    def figure(key: str, header: str, form: styles.Format, equation: str) -> Field:
        text = f"IF(line.total>0, INDEX(summary.{key}[], line.total), {row(f'item.{key}')})"
        return calc(key, header, text, form, equation=equation, guarded=False)

    def of_group(name: str) -> str:
        return f"INDEX({name}[], INDEX(view.group[], line.total))"

    units = f'{row("item.required")}&" of "&{row("item.total")}&IF({row("unit.standby")}=1, ", standby", "")'
    units += f'&IF({row("shared.rate")}>0, ", common cause", "")'
    rule = (
        f'IF({of_group("group.any")}=1, "any one", IF({of_group("group.spare")}=0, "all", "all but "&'
        f'{of_group("group.spare")}))&IF({of_group("group.total")}=1, "", "; "&{of_group("group.required")}&" of "&'
        f'{of_group("group.total")}&" copies")'
    )
    name = f'IF(line.row=0, {of_group("group.label")}, "    "&{row("equipment.label")})'
    verdict = f"IF(line.row=0, INDEX(summary.verdict[], line.view), {row('equipment.name')})"
    needed = f'IF(line.row=0, {rule}, IF(line.total>0, "", {units}))'
    fields = [
        calc("name", "Function, and its parts", name, styles.TEXT, width=26, guarded=False),
        calc("verdict", "Verdict, or name", verdict, styles.TEXT, width=26, guarded=False),
        calc("needed", "Needed", needed, styles.WORD, width=20, equation="k of n", guarded=False),
        figure("mtbm", "MTBM (h)", styles.HOURS, "Of a unit: 6.1.2. Total: 6.2.1"),
        figure("mdt", "MDT (h)", styles.HOURS, "Of a unit: 6.1.3. Total: 6.2.1"),
        figure("ecs", "ECS Ao", styles.AVAILABILITY, "6.1.1, 6.1.4"),
        figure("ao", "Operational Ao", styles.AVAILABILITY, "ECS Ao × chance of enough units. In series: Π"),
    ]
    for block in sheet.table("worksheet", lines, fields, shown_if='line.row<>""').values():
        block.highlight('AND(worksheet.name<>"", LEFT(worksheet.name, 1)<>" ")', "total")
