"""The structure that is typed into the template, worked out live: assemblies, and the functions that need each row.

A `group` is a function or an assembly. Groups stand deepest first, so that each refers only to those above it, and no
reference is circular. Each row and each group has a list of the groups that it is a child of, in which a group looks
for its own `sought` text.
"""

from xlavail.formula.writer import styles
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.model.columns import ASSEMBLY, REQUIREMENTS
from xlavail.model.system import DEFAULT_FUNCTION

LEVELS = 6
MOST_SPARE = 3
COPIES = '";§copies;"'
_NOTHING = '";;;"'


def _table(sheet: Sheet, name: str, height: int, columns: dict[str, str], shown_if: str = "") -> None:
    texts = {key: f'IF({shown_if}, {text}, "")' if shown_if else text for key, text in columns.items()}
    fields = (calc(key, key, f'IFERROR({text}, "")') for key, text in texts.items())
    sheet.table(name, height, [Field("n", "No.", range(1, height + 1), styles.INDEX), *fields])


def in_list(sought: str, lists: str) -> str:
    return f"ISNUMBER(FIND({sought}, {lists}))"


def layout(sheet: Sheet, rows: int, functions: int, assemblies: int) -> None:
    sheet.heading("The structure")
    for name, label, formula in (
        ("HasLogic", "Functions with logic", 'SUMPRODUCT(--(function.logic[]&function.fails_when[]<>""))'),
        ("Assemblies", "Assemblies", "SUM(member.is[])"),
        ("Roots", "Rows with no parent", 'SUMPRODUCT(equipment.used[]*(equipment.parent[]=""))'),
        ("Implied", "Whether all is one function", "IF(AND(SUM(function.used[])=0, OR(Roots>1, Assemblies=0)), 1, 0)"),
        (
            "Dependent",
            "Rows with a common cause or a start failure",
            "COUNT(equipment.common_share[])+COUNT(equipment.start_failure[])",
        ),
        ("Mixed", "Sharing that no formula follows", "SUM(member.twice[])+SUM(assembly.mixed[])"),
    ):
        sheet.result(name, label, f"IFERROR({formula}, 0)")
    _members(sheet, rows)
    _assemblies(sheet, assemblies)
    _groups(sheet, functions, functions + assemblies)


def _members(sheet: Sheet, rows: int) -> None:
    listed = '";"&LOWER(equipment.functions)&";"'
    for old, new in ((" ;", ";"), ("; ", ";"), (";;", ";"), (";;", ";")):
        listed = f'SUBSTITUTE({listed}, "{old}", "{new}")'
    is_root = 'AND(Implied=1, equipment.used=1, equipment.parent&equipment.functions="")'
    above = "INDEX(assembly.inherited[], INDEX(member.slot[], member.up))"
    twice = f"SUMPRODUCT({in_list('group.named[]', 'member.list')}*{in_list('group.named[]', above)})"
    sheet.heading("What each row belongs to")
    columns = {
        "list": f'IFERROR(IF({is_root}, ";{DEFAULT_FUNCTION.lower()};", {listed}), ";")',
        "named": 'LEN(member.list)-LEN(SUBSTITUTE(member.list, ";", ""))-1',
        "up": f'IFERROR(IF(equipment.parent="", 0, MATCH({lookup_key("equipment.parent")}, equipment.key[], 0)), -1)',
        "is": "IF(ISNUMBER(MATCH(equipment.n, member.up[], 0)), 1, 0)",
        "slot": "member.slot[-1]+member.is",
        "all": 'member.list&"§"&member.up&";"',
        "own": 'IF(member.is=1, "", member.all)',
        "cause": f'IF(equipment.common_cause<>"", {lookup_key("equipment.common_cause")}, '
        'IF(equipment.common_share="", "", "§"&equipment.n))',
        "share": "IFERROR(N(equipment.common_share), 0)",
        "twice": f"IF(member.named*member.up>0, IFERROR({twice}, 0), 0)",
    }
    sheet.table("member", rows, [calc(key, key, text) for key, text in columns.items()])


def lookup_key(text: str) -> str:
    """Text for MATCH, which would take *, ? and ~ for wildcards, and refuses more than 255 characters."""
    for wildcard, stand_in in zip("*?~", "＊？～", strict=True):
        text = f'SUBSTITUTE({text}, "{wildcard}", "{stand_in}")'
    return f'"#"&LEFT({text}, 250)'


def _assemblies(sheet: Sheet, height: int) -> None:
    """`p1` is the number of its parent, `p2` that of its parent's parent, and so on; or 0."""

    def of_row(name: str) -> str:
        return f"INDEX({name}[], assembly.row)"

    chain = ["assembly.n", *(f"assembly.p{level}" for level in range(1, LEVELS))]
    columns = {
        "row": "MATCH(assembly.n, member.slot[], 0)",
        "p1": f"IF({of_row('member.up')}>0, INDEX(member.slot[], {of_row('member.up')}), 0)",
        **{
            f"p{level}": f"IF(assembly.p{level - 1}=0, 0, INDEX(assembly.p1[], assembly.p{level - 1}))"
            for level in range(2, LEVELS + 1)
        },
        "depth": "+".join(f"({each}>0)" for each in chain[1:]),
        "working_order": f"({LEVELS}-assembly.depth)*{height + 1}+assembly.n",
        "tree_order": "+".join(
            f"{each}*{height + 1}^({LEVELS - 1 + level}-assembly.depth)" for level, each in enumerate(chain)
        ),
        "children": "SUMPRODUCT(--(member.up[]=assembly.row))",
        **{
            column.key: f'IF({of_row(f"typed_equipment.{column.key}")}="", "", '
            f"{of_row(f'typed_equipment.{column.key}')})"
            for column in ASSEMBLY
        },
        "needed": 'IF(assembly.children_needed="", assembly.children, assembly.children_needed)',
        "total": f"MAX(1, N({of_row('equipment.total')}))",
        "required": f'IF({of_row("equipment.required")}="", assembly.total, {of_row("equipment.required")})',
        "spare_children": "assembly.children-assembly.needed",
        "spare": "assembly.spare_children+assembly.total-assembly.required",
        "backed": "+".join(f"IF({each}=0, 0, INDEX(assembly.spare[], {each}))" for each in chain),
        "in_parallel": "+".join(f"IF({each}=0, 0, INDEX(assembly.spare_children[], {each}))" for each in chain),
        "list": f'{of_row("member.list")}&IF(assembly.total>1, {COPIES}, "")',
        "inherited": "&".join(f'IF({each}=0, "", INDEX(assembly.list[], {each}))' for each in chain),
        "name": f'";"&LOWER({of_row("equipment.label")})&";"',
        "mixed": f"SUMPRODUCT(--{in_list('assembly.name', 'member.list[]')})+"
        f"COUNT(MATCH({of_row('equipment.key')}, function.key[], 0))",
        "group": "MATCH(assembly.n, group.slot[], 0)",
    }
    sheet.heading("The assemblies, in the order of their rows")
    _table(sheet, "assembly", height, columns, "assembly.n<=Assemblies")


def _groups(sheet: Sheet, functions: int, height: int) -> None:
    def either(of_assembly: str, of_function: str, otherwise: str = '""') -> str:
        return f"IF(group.slot>0, {of_assembly}, IF(group.function>0, {of_function}, {otherwise}))"

    def assembly(key: str) -> str:
        return f"INDEX(assembly.{key}[], group.slot)"

    def function(key: str) -> str:
        return f"INDEX(function.{key}[], group.function)"

    def row(name: str) -> str:
        return f"INDEX({name}[], {assembly('row')})"

    number, name, title = "(group.n-Assemblies)", row("equipment.label"), row("equipment.name")
    has_logic = f'IF({function("logic")}&{function("fails_when")}="", 0, 1)'
    users = f"MAX({in_list('group.sought[]', 'group.own')}*({height + 1}-group.n[]))"
    columns = {
        "slot": f"IF(group.n>Assemblies, 0, MOD(SMALL(assembly.working_order[], group.n), {height - functions + 1}))",
        "function": f"IF(OR({number}<1, {number}>{functions}), 0, "
        f"IF(INDEX(function.used[], {number})+Implied*({number}=1)>0, {number}, 0))",
        "label": either(
            f'IF(OR({title}="", {title}={name}), {name}, {title}&" ("&{name}&")")',
            f'IF(Implied=1, "{DEFAULT_FUNCTION}", {function("name")})',
        ),
        "named": either(assembly("name"), '";"&LOWER(group.label)&";"', _NOTHING),
        "sought": either(f'";§"&{assembly("row")}&";"', "group.named", _NOTHING),
        "own": either(row("member.all"), '""'),
        "parent": f"MOD({height + 1}-SUMPRODUCT({users}), {height + 1})",
        "any": either(f"IF(AND({assembly('needed')}=1, {assembly('children')}>1), 1, 0)", "0", "0"),
        "spare": either(f"IF(group.any=1, 0, {assembly('children')}-{assembly('needed')})", "0", "0"),
        "total": either(assembly("total"), "1", "1"),
        "required": either(assembly("required"), "1", "1"),
        **{column.key: either(assembly(column.key), function(column.key)) for column in REQUIREMENTS},
        "unworked": f"IF(Mixed>0, 1, {either('0', has_logic, '0')})",
        "depth": either(f"{assembly('depth')}+Implied", "0"),
        "order": either(f"{functions}+{assembly('tree_order')}", "group.function"),
    }
    sheet.heading("The functions and the assemblies, deepest first")
    _table(sheet, "group", height, columns)
    sheet.heading("The same in the order in which they are shown")
    mission = 'IF(INDEX(group.mission_time[], view.group)="", 0, 1)'
    columns = {
        "group": "MATCH(SMALL(group.order[], view.n), group.order[], 0)",
        "missions": f"N(view.missions[-1])+{mission}",
        "children": f"SUMPRODUCT(--{in_list('INDEX(group.sought[], view.group)', 'member.all[]')})",
        "line": "MAX(1, N(view.line[-1])+N(view.children[-1])+1)",
    }
    _table(sheet, "view", height, columns, "view.n<=COUNT(group.order[])")
