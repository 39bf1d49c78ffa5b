"""What the words of headers mean, in English, German, French and Spanish.

A word stands for one idea or a few, and a header is known by its ideas, in whatever order or language. Many ideas are
here only to rule a header out: "Repair cost" is no repair time, because cost is not among that column's ideas.
"""

import re
from functools import lru_cache
from typing import TypeAlias

from xlavail.readers.numbers import fold, unaccented
from xlavail.readers.units import TIME_WORDS

Ideas: TypeAlias = frozenset[str]

_WORDS = {
    # What happened
    "failure": "failure fail failed fault faulted defect breakdown trip tripped ausfall ausfalle fehler storung "
    "defaut defaillance panne fallo falla averia",
    "outage": "outage out down stop stopped stoppage shutdown interruption interrupted offline lost loss unavailable "
    "ausfall stillstand unterbrechung arret coupure indisponibilite parada paro interrupcion corte inactividad "
    "indisponibilidad",
    "event": "event incident alarm alert case ticket order wo job issue record report notification ereignis meldung "
    "auftrag evenement evento incidente incidencia orden",
    "repair": "repair repaired restore restored restoration recovery recover recovered fix fixed corrective cm resolve "
    "resolved resolution replacement replace reparatur instandsetzung behebung behoben wiederherstellung reparation "
    "retablissement correctif reparacion reposicion restablecimiento correctivo solucion",
    "maintenance": "maintenance maint service servicing wartung instandhaltung entretien mantenimiento",
    "preventive": "preventive preventative pm scheduled planned vorbeugend praventiv geplant wartung preventif "
    "programme planifie preventivo programado planificado",
    "delay": "delay wait waiting logistic logistics administrative admin verzogerung verzug warte logistik delai "
    "attente retard logistique demora retraso espera logistico",
    "switch": "switch switching switchover failover changeover umschalt umschaltung basculement commutation "
    "conmutacion",
    # Times
    "start": "start started starting begin began beginning begun from onset since beg anfang beginn von ab debut "
    "depuis inicio comienzo desde inicial",
    "end": "end ended ending finish finished until to stop till ende bis fin fim hasta final termino",
    "opening": "open opened created creation reported raised detected detection occurred occurrence logged submitted "
    "notified out off gemeldet erstellt eingang ouverture declaration apertura reporte",
    "closing": "close closed closure complete completed completion cleared clear reset return returned back up on "
    "restart resume resumed resumption online rts abschluss erledigt geschlossen wiederanlauf cloture reprise remise "
    "cierre arranque finalizacion",
    "return": "return returned back up restart resume resumed resumption online rts restored wiederanlauf reprise "
    "remise arranque",
    "link": "from to on off up out von ab bis hasta",  # which say little beside any other word of time
    "date": "date dt datetime timestamp stamp ts when datum zeitpunkt zeitstempel horodatage fecha",
    "time": "time tm zeit uhrzeit temps heure tiempo hora",
    "duration": "duration dur elapsed length lasted ttr dauer duree duracion duracao",
    "interval": "interval period periodicity intervall intervalle periodicite intervalo periodicidad",
    "between": "between zwischen abstand entre",
    "year": "year yr yyyy jahr annee an ano anio",
    "month": "month mon mo monat mois mes",
    "day": "day dy dd tag jour dia",
    "hour": "hour hr hh stunde heure hora",
    "minute": "minute min minuto",
    "estimate": "estimated estimate est expected predicted forecast assumed planned scheduled projected due eta "
    "geplant voraussichtlich soll prevu prevue estime estimee previsto prevista estimado estimada",
    "actual": "actual real observed measured ist tatsachlich reel reelle",
    "update": "updated update modified changed edited published geandert aktualisiert maj actualizado",
    # Figures
    "mtbf": "mtbf mttf mtbcm mtbcf tmef tmbf fonctionnement",
    "mttr": "mttr mct tmpr tmr",
    "mdt": "mdt",
    "aldt": "aldt mldt",
    "mtbpm": "mtbpm",
    "lambda": "lambda λ fr fpmh fit",
    "mu": "mu μ",
    "rate": "rate frequency freq intensity haufigkeit taux frequence tasa frecuencia",
    "availability": "availability avail ao sla uptime verfugbarkeit disponibilite disponibilidad",
    "reliability": "reliability zuverlassigkeit fiabilite fiabilidad confiabilidad",
    "duty": "duty utilisation utilization einschaltdauer auslastung utilizacion",
    "cycle": "cycle zyklen ciclo",
    "count": "count qty quantity quantities qnty multiplicity multiplier instances copies installed "
    "pcs pieces anzahl anz menge stuck stk stuckzahl quantite qte nombre nb nbr nbre cantidad cant",
    "number": "number no nr num n nummer numero nro",
    "required": "required require req reqd needed need necessary benotigt erforderlich notwendig requis necessaire "
    "requerido requerida necesario necesaria",
    "redundancy": "redundancy redundant redundanz redondance redundancia",
    "spare": "spare standby backup reserve stock ersatz rechange repuesto",
    "mean": "mean average avg typical nominal primary main mittlere mittlerer mittel durchschnittliche moyen moyenne "
    "medio media promedio",
    "total": "total overall gesamt totale",
    "unit": "unit uom einheit unite unidad",
    "annual": "annual yearly annualized annualised jahrliche jahrlich annuel annuelle anual",
    # Things
    "id": "id identifier ident tag code ref reference key serial kennung kennzeichen identifiant repere codigo "
    "identificador",
    "name": "name label title designation description desc nomenclature bezeichnung benennung beschreibung nom libelle "
    "nombre descripcion denominacion",
    "equipment": "equipment equip eq asset component comp item part element device machine unit module assembly "
    "subassembly lru vehicle turbine inverter generator pump lift elevator escalator server host robot crane truck "
    "registration aufzug kran fahrzeug ascenseur grue vehicule ascensor grua vehiculo anlage "
    "maschine gerat bauteil komponente baugruppe betriebsmittel aggregat equipement composant "
    "materiel appareil organe equipo componente maquina activo elemento dispositivo unidad unite",
    "system": "system subsystem line plant station site facility linie systeme ligne sistema linea planta",
    "function": "function funktion fonction funcion",
    "type": "type kind category class classification nature mode typ art kategorie categorie tipo categoria clase",
    "status": "status state condition zustand etat statut estado",
    "cause": "cause reason root why ursache grund motif raison causa motivo razon",
    "work": "work activity arbeit travaux intervention trabajo",
    "value": "value val data wert valeur valor",
    # Ideas that only rule a header out
    "money": "cost price amount usd eur euro gbp dollar revenue kosten preis cout prix coste costo precio",
    "remark": "source note comment remark text detail message quelle bemerkung kommentar remarque commentaire fuente "
    "nota comentario observacion",
    "spread": "std stdev stddev sd sigma deviation variance var error uncertainty confidence bound lower upper low "
    "high percentile median shape scale distribution dist beta eta alpha weibull factor",
    "most": "max maximum maximal limit target goal maximo",
    "least": "min minimum minimal minimo",
    "rank": "priority severity level rank criticality impact urgency group index row version rev sequence zone area "
    "floor bus node shift week quarter phase step prioritat gruppe ebene schicht priorite groupe niveau gravite "
    "prioridad grupo nivel turno",
    "other": "mtbm mtbr mtta mttd probability prob capacity power rating voltage weight mass size mw kw kwh mwh km "
    "mile temperature age life lifetime crew people staff technician labor labour person operator user customer "
    "response acknowledge acknowledged run running operating production cumulative cum next last previous first "
    "unavailability forced postal zip region country ppm demand million thousand percent mitarbeiter man",
    "running": "run running runtime operating uptime engine production producing betrieb lauf marche fonctionnement "
    "funcionamiento operacion marcha",
}
_FILLERS = "of the in per at for a by is and local utc de du des d l la le les el del en al der die das pro im par por"

_IDEAS: dict[str, set[str]] = {}
for _idea, _words in (_WORDS | {"span": " ".join(word for word in TIME_WORDS if len(word) > 1)}).items():
    for _word in _words.split():
        _IDEAS.setdefault(_word, set()).add(_idea)
_COUNTING = ("of", "in", "per", "off", "installed", "required", "needed", "used")
_SILENT = frozenset(_FILLERS.split())
UNKNOWN: Ideas = frozenset()
YES, NO = {"yes", "y", "true", "1", "x", "ja", "oui", "si", "sí"}, {"no", "n", "false", "0", "nein", "non"}
# Splitting takes the cube of a word's length.
_LONGEST_WORD = 60


def spaced(text: str) -> str:
    """Folded, with a space where a capital starts a new word: "MTBFHours" is "mtbf hours"."""
    return fold(re.sub(r"(?<=[A-Z]{2})(?=[A-Z][a-z])|(?<=[a-z])(?=[A-Z])", " ", text))


def plain_words(text: str) -> list[str]:
    """Without accents, digits or punctuation."""
    text = re.sub(r"[$€£]", " price ", re.sub(r"#|\bn°", " no ", spaced(text)))
    return re.findall(r"[^\W\d_]+", unaccented(text))


@lru_cache(maxsize=4096)
def ideas_in(text: str) -> tuple[Ideas, ...]:
    """For each word that says something, its ideas.

    >>> [sorted(ideas) for ideas in ideas_in("Reparaturdauer der Weiche")]
    [['repair'], ['duration'], []]
    >>> [sorted(ideas_in(header)[n]) for header, n in (("Number in system", 0), ("Part number", 1))]
    [['count'], ['id']]
    """
    words = plain_words(text)
    found = []
    for position, word in enumerate(words):
        for ideas in [] if word in _SILENT else _parts(word):
            if "number" in ideas:  # it counts what follows it, and identifies what stands before it
                rest = words[position + 1 :]
                counts = (
                    rest[0] in _COUNTING or rest[-1].endswith("s") if rest else words in (["number"], ["total", word])
                )
                ideas = frozenset({"count" if counts else "id"})
            found.append(ideas)
    return tuple(found)


def mentions(text: str, *ideas: str) -> bool:
    return any(not word.isdisjoint(ideas) for word in ideas_in(text))


def _known(word: str) -> Ideas:
    plain = re.sub(r"(?<=[aou])e", "", word)  # German typed without its umlauts
    stems = (word, plain, *(word.removesuffix(ending) for ending in ("s", "es", "e", "n", "en") if len(word) > 3))
    return next((frozenset(_IDEAS[stem]) for stem in stems if stem in _IDEAS), UNKNOWN)


def _parts(word: str) -> list[Ideas]:
    """A compound is split into known words, or into an unknown one and a long known ending."""
    if len(word) > _LONGEST_WORD:
        return [UNKNOWN]
    if whole := _split(word):
        return whole
    endings = (_split(word[start:]) for start in range(3, len(word) - 4))
    return [UNKNOWN, *next(filter(None, endings), [])]


@lru_cache(maxsize=4096)
def _split(word: str) -> list[Ideas]:
    if ideas := _known(word):
        return [ideas]
    for length in range(len(word) - 2, 2, -1):
        rest = word[length:]
        if (first := _known(word[:length])) and (len(rest) > 2 or rest in ("id", "nr", "no")) and _split(rest):
            return [first, *_split(rest)]
    return []
