"""The names of a network's sheets and columns, and the everyday words for them."""

from collections.abc import Iterable, Mapping

from inpnet.formats.tables.headers import plain, plain_unit, split_header
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, TABLES, NumberByKind, Table

FORMAT_VERSION = 2  # the latest. A file has the earliest that holds its model.
VERSION_OPTION = "format_version"
RESISTANCE_UNIT = "m/(m³/s)^n"
LINE_LISTS = "report", "backdrop", "other_options"
MIXED_SHEETS = {"nodes": NODE_TABLES, "links": LINK_TABLES}
# The sheet of each table. Many a utility has a record of repairs named "leaks" beside its model.
SHEET_OF = {name: name for name in TABLES} | {"leaks": "node_leaks"}


def _columns_of(*tables: Table) -> list[str]:
    names = [table.index for table in tables if table.index]
    for column in (column for table in tables for column in table):
        names += [column.name, *[f"{column.name}_unit"] * isinstance(column, NumberByKind)]
    return list(dict.fromkeys(names))


COLUMNS = {SHEET_OF[name]: _columns_of(table) for name, table in TABLES.items()} | {
    "patterns": ["id", "multiplier", "comment"],
    "curves": ["id", "kind", "x", "y", "x_unit", "y_unit", "comment"],
    "controls": ["control", "comment"],
    "rules": ["clause", "comment"],
    "options": ["name", "value", "value_unit"],
    "times": ["name", "value", "value_unit"],
    "text": ["section", "text"],
    "nodes": [*_columns_of(*NODE_TABLES), "type"],
    "links": [*_columns_of(*LINK_TABLES), "type"],
}
COLUMNS["pipes"].append("type")
COLUMNS["junctions"] += ["type", "head"]

BORE_WORDS = (
    "internaldiameter insidediameter innerdiameter diameterinternal diameterinside internaldia "
    "insidedia innerdia intdia intdiam intdiameter bore di diametrointerior diametrointerno "
    "diametreinterieur innendurchmesser"
)
DIAMETER_WORDS = (
    f"diameter diam dia d size pipesize pipediameter diametro diametre durchmesser {BORE_WORDS} "
    "nominaldiameter nominalsize dn nennweite diametronominal diametrenominal ø"
)
# Each of these names its head-loss formula.
HEIGHT_WORDS = "ks kb e ε epsilon absoluteroughness roughnessheight"
MANNING_WORDS = "manning mannings manningn manningsn"
ROUGHNESS_WORDS = (
    "roughness rough c cfactor cvalue hw hwc chw hwcoefficient hazenwilliams hazenwilliamsc "
    "hazenwilliamscoefficient roughnesscoefficient roughnesscoeff roughnesscoef roughnessc "
    "hwroughness roughnesshw rugosidad rugosidade rugosite rauheit rauigkeit rauhigkeit "
    f"coeficientec coefc {HEIGHT_WORDS} {MANNING_WORDS}"
)
_NODE_WORDS = "node junction nodo nudo no noeud nœud knoten"
_LINK_WORDS = "link pipe tuberia tubo tramo linea trecho tubulacao conduite troncon rohr leitung"
_ELEMENT_WORDS = f"{_NODE_WORDS} {_LINK_WORDS} reservoir tank pump valve"


def _phrases(firsts: str, seconds: str) -> str:
    """Join each first word to each second one, in both orders."""
    return " ".join(f"{a}{b} {b}{a}" for a in firsts.split() for b in seconds.split())


def _ends(words: str, number: int) -> str:
    return f"{words} {_phrases(words, f'{_NODE_WORDS} nodeid id')} node{number}"


_EVERYDAY = {
    "id": "name label no nr number nombre nome nom numero nummer bezeichnung codigo "
    f"{_ELEMENT_WORDS} {_phrases(_ELEMENT_WORDS, 'id name no nr number label')}",
    "start": _ends(
        "from start begin upstream us desde de inicio inicial origen origem montante debut depart "
        "amont initial von anfang anfangs",
        1,
    )
    + " source",
    "end": _ends(
        "to end stop downstream ds hasta a para ate fin fim final destino jusante arrivee aval "
        "vers nach bis ende",
        2,
    )
    + " target",
    "type": "kind nodetype linktype tipo typ art",
    "kind": "type valvetype tipo typ",
    "elevation": "elev z groundlevel groundelevation cota cotaterreno cotadoterreno elevacion "
    "elevacao altitud altitude cote hohe hoehe gelandehohe",
    "demand": "basedemand consumption demanda demandabase consumo consumobase demande "
    "demandedebase consommation bedarf verbrauch entnahme",
    "head": "totalhead fixedhead hgl hydraulicgrade waterlevel carga cargatotal alturatotal nivel "
    "charge chargetotale wasserspiegel",
    "length": "len l pipelength longitud comprimento extensao longueur lange laenge",
    "diameter": DIAMETER_WORDS,
    "roughness": ROUGHNESS_WORDS,
    "minor_loss": "minorlosses minorlosscoefficient minorlosscoeff losscoefficient losscoeff",
    "exponent": "exponente expoente exposant",
    "resistance": "resistencia widerstand",
    "initial_level": "initlevel level nivelinicial niveauinitial anfangsfullstand",
    "min_level": "minimumlevel nivelminimo niveauminimal minfullstand",
    "max_level": "maximumlevel nivelmaximo niveaumaximal maxfullstand",
    "pattern": "demandpattern patron padrao ganglinie",
    "multiplier": "factor",
    "curve": "curva courbe kennlinie",
    "power": "potencia puissance leistung",
    "setting": "consigna consigne sollwert",
    "status": "initialstatus estado etat zustand",
    "x": "xcoord xcoordinate easting coordx coordenadax rechtswert",
    "y": "ycoord ycoordinate northing coordy coordenaday hochwert",
    "comment": "comments description note notes remarks descripcion observaciones descricao "
    "observacoes commentaire remarques bemerkung",
    "name": "option",
    "value_unit": "unit units",
}
# Where two headers name one column, the lower rank wins. A column's own name has 0, others 1.
_RANKS = (
    dict.fromkeys(BORE_WORDS.split(), -1)
    | dict.fromkeys(("name", "label", "nombre", "nome", "nom", "bezeichnung"), 2)
    | dict.fromkeys(("no", "nr", "number", "numero", "nummer", "source", "target"), 3)
    | dict.fromkeys(("z", "l", "e", "a", "de", "size", "level", "dn", "nennweite"), 3)
    | {word: 3 for word in DIAMETER_WORDS.split() if "nominal" in word}
)
_FOREIGN_SHEETS = {
    "nodes": "nodos nudos nos noeuds nœuds knoten",
    "pipes": "tuberias tubos tramos trechos tubulacoes conduites troncons rohre leitungen",
    "reservoirs": "embalses",
    "tanks": "depositos tanques behalter",
    "pumps": "bombas pompes pumpen",
    "valves": "valvulas vannes ventile",
}
_SHEETS = {plain(name) + end: name for name in COLUMNS for end in ("", "table")}
_SHEETS |= {plain(name)[:-1] + end: name for name in COLUMNS for end in ("", "table")}
_SHEETS |= {word: name for name, words in _FOREIGN_SHEETS.items() for word in words.split()}
_KEYWORDS = {
    "open": "opened active inservice abierto abierta aberto aberta ouvert ouverte offen",
    "closed": "shut cerrado cerrada fechado fechada ferme fermee geschlossen",
    "cv": "checkvalve",
    "yes": "si sim oui ja verdadero verdadeiro vrai wahr",
    "no": "nao non nein falso faux falsch",
    "junction": "node demand hydrant tee cross fitting nodo nudo no conexion noeud nœud knoten",
    "reservoir": "source embalse reservorio reservatorio rnf bache",
    "tank": "deposito tanque rnv behalter",
    "pipe": "main tuberia tubo trecho tubulacao conduite tuyau rohr leitung",
    "pump": "bomba pompe pumpe",
    "valve": "valvula vanne ventil",
}
KEYWORDS = {word: keyword for keyword, words in _KEYWORDS.items() for word in words.split()}


def meaning_of(header: str, meanings: Mapping[str, str]) -> tuple[str, int] | None:
    """Return the column that a header names, and its rank among headers that name the same."""
    word, unit = split_header(header)
    if word == "id" and plain_unit(unit) in ("mm", "in"):
        word = "internaldiameter"
    if column := meanings.get(word):
        return column, 0 if word == plain(column) else _RANKS.get(word, 1)
    measured, _, rest = word.rpartition("unit")
    return (f"{meanings[measured]}_unit", 1) if measured in meanings and rest in ("", "s") else None


def sheet_name(title: str) -> str | None:
    """Return the sheet that a name such as "Pipe table" stands for."""
    return _SHEETS.get(plain(title))


def meanings(columns: Iterable[str]) -> dict[str, str]:
    """Map each plain word for these columns to its column."""
    columns = list(columns)
    words = {word: name for name in columns for word in _EVERYDAY.get(name, "").split()}
    return words | {plain(name): name for name in columns}


MEANINGS = {name: meanings(columns) for name, columns in COLUMNS.items()}


def is_header(sheet: str, text: str) -> bool:
    return split_header(text)[0] in MEANINGS[sheet]
