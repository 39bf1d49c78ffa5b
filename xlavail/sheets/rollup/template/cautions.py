"""The template's live cautions, on what is allowed but may not be meant."""

from xlavail.formula.syntax import quoted
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.model import checks
from xlavail.sheets.rollup.template.layout import COPIES, in_list

_OF_COPIES = "The Required of {} counts its copies. If only some of its children must work, fill Children needed."
_INDEPENDENT = (
    "Caution: what meets may rest on redundant units that never fail together. No Common cause share is given for {}. "
    "1% to 10% is usual: type one on Equipment, or 0. For rows that back each other up, also give them one Common "
    "cause name."
)
_MISPLACED = (
    "{} has an Availability beside its MTBF, where it does not count. A requirement belongs on the Functions sheet."
)


def slips(workings: Sheet, rows: int, functions: int) -> str:
    """The checks of `model.checks`. Returns the formula of a caution on the first row that fails one, or of nothing."""
    spaced = "function.logic&function.fails_when"
    for mark in ("(", ")", ",", ";", '""'):
        spaced = f'SUBSTITUTE({spaced}, "{mark}", " ")'
    workings.heading("Slips that are allowed, but change the answer")
    both = 'FIND("PARALLEL(", {0})', 'FIND("KOFN(", {0})', 'FIND("AND(", {0})', 'FIND("ATLEAST(", {0})'
    redundant = "+".join(f"ISNUMBER({test.format('UPPER(function.logic&function.fails_when)')})" for test in both)
    columns = [
        calc("words", "Logic, as words", f'" "&LOWER({spaced})&" "'),
        calc("name", "Its name, if it has redundancy", f'IF({redundant}>0, ";"&LOWER(function.name)&";", ";;;")'),
    ]
    workings.table("logic", functions, columns)
    uses = 'ISNUMBER(FIND(" "&LOWER(equipment.label)&" ", logic.words[]))'

    def of_parent(key: str) -> str:
        return f"INDEX(assembly.{key}[], INDEX(member.slot[], member.up))"

    in_copies = f"IF(member.up=0, FALSE, {in_list(COPIES, of_parent('inherited'))})"
    no_spare = 'OR(equipment.required="", N(equipment.required)>=MAX(1, N(equipment.total)))'
    is_child = "(member.up[]=equipment.n)"
    like_the_first = "*".join(
        f"(equipment.{key}[]=INDEX(equipment.{key}[], MATCH(equipment.n, member.up[], 0)))"
        for key in ("mtbf", "failure_rate", "availability", "mttr")
    )
    cases = {
        checks.IN_SERIES_TOO: f"IF(HasLogic=0, 0, SUMPRODUCT({uses}*ISNUMBER(FIND(logic.name[], member.list))))>0",
        checks.UNUSED: f"IF(member.named+member.up+member.is>0, 1, SUMPRODUCT(--{uses}))=0",
        checks.IDLE_SWITCHOVER: f"IF(N(equipment.switchover)*member.up=0, FALSE, "
        f"AND({no_spare}, {of_parent('backed')}>0))",
        checks.NO_SPARE: f'AND(equipment.redundancy="standby", {no_spare})',
        checks.NO_PARENT: "AND(Implied=1, Assemblies>0, member.up+member.is=0, "
        "COUNT(assembly.required_availability[])>0)",
        checks.NO_SHARE: 'IF(equipment.common_cause="", 1, SUMPRODUCT((member.cause[]=member.cause)*'
        '(equipment.common_share[]<>"")))=0',
        checks.LONE_UNIT: f"IF(member.share=0, FALSE, "
        f"AND({no_spare}, NOT({in_copies}), "
        "SUMPRODUCT(--(member.cause[]=member.cause))=1))",
        checks.NOT_A_BACKUP: f"IF(N(unit.dud)=0, FALSE, HasLogic+IF(member.up=0, 0, {of_parent('backed')})=0)",
        checks.MAY_BE_A_BACKUP: f"IF(N(unit.failing)*member.up=0, 0, {of_parent('in_parallel')})>0",
        checks.COPIES_OF_TWINS: f"IF(OR(member.is=0, {no_spare}), FALSE, "
        "AND(INDEX(assembly.children_needed[], member.slot)<>equipment.total, "
        "INDEX(assembly.children[], member.slot)=equipment.total, "
        f"SUMPRODUCT({is_child}*(1-member.is[])*{like_the_first})=equipment.total))",
        _OF_COPIES: 'AND(member.is=1, equipment.required<>"", equipment.total="")',
        _MISPLACED: 'AND(equipment.availability<>"", equipment.mtbf&equipment.failure_rate<>"")',
    }
    which = '""'
    for number, condition in reversed(list(enumerate(cases.values(), 1))):
        which = f"IF({condition}, equipment.n*100+{number}, {which})"
    workings.table("slip", rows, [calc("code", "Row × 100 + slip", f'IF(equipment.used=1, IFERROR({which}, ""), "")')])
    before, after = zip(*(text.split("{}") for text in cases), strict=True)
    workings.table("said", len(cases), [Field("before", "Before its ID", before), Field("after", "After it", after)])
    first = "MIN(slip.code[])"
    words = (
        f"INDEX(said.before[], MOD({first}, 100))&INDEX(equipment.label[], INT({first}/100))&INDEX(said.after[], "
        f"MOD({first}, 100))"
    )
    more = 'IF(COUNT(slip.code[])>1, " Rows with such a slip: "&COUNT(slip.code[])&".", "")'
    return f'IF({first}=0, "", "Caution: "&{words}&{more})'


def independence(workings: Sheet, rows: int) -> str:
    """The formula of a caution on the redundant rows that have no common-cause share, or of nothing."""
    backed = "IF(member.up=0, 0, INDEX(assembly.backed[], INDEX(member.slot[], member.up)))"
    bare = 'AND(equipment.used=1, member.is=0, equipment.common_share&equipment.common_cause="")'
    redundant = f'OR(AND(equipment.required<>"", N(equipment.required)<N(equipment.total)), {backed}>0)'
    workings.heading("Redundant rows with no common-cause share")
    workings.table("lone", rows, [calc("row", "Row", f'IFERROR(IF({bare}, IF({redundant}, equipment.n, ""), ""), "")')])
    more = 'IF(COUNT(lone.row[])>1, " and "&(COUNT(lone.row[])-1)&" more", "")'
    before, after = map(quoted, _INDEPENDENT.split("{}"))
    return f'IF(Met*COUNT(lone.row[])=0, "", {before}&INDEX(equipment.label[], MIN(lone.row[]))&{more}&{after})'
