"""Solubilities and bubble points of mixtures with CO2, from a ThermoML file."""

import os
from collections import Counter
from xml.etree.ElementTree import Element, ParseError, fromstring

from scco2_props.errors import InputError
from scco2_props.fitting.data_set import DataSet
from scco2_props.fitting.measurements import BubblePoint, Measurement, Solubility

#: What a number is: its quantity, the compound that it belongs to, and the phase.
Meaning = tuple[str, str, str]
_QUANTITIES = {
    "Temperature, K": ("T", 1.0),
    "Pressure, kPa": ("P", 1e3),
    "Vapor or sublimation pressure, kPa": ("P", 1e3),
    "Boiling temperature at pressure P, K": ("T", 1.0),
    "Mole fraction": ("x", 1.0),
    "Solvent: Mole fraction": ("solvent x", 1.0),
}


def read_thermoml(path: str | os.PathLike[str], text: str) -> DataSet:
    if "<!ENTITY" in text:
        raise InputError(f"{path} defines XML entities, which ThermoML has no use for.")
    try:
        root = fromstring(text.strip())
    except ParseError as error:
        raise InputError(f"{path} is not valid XML: {error}.") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    names = {_compound(compound): _name(compound) for compound in root.findall("Compound")}
    found, skipped = DataSet(), Counter[str]()
    for block in root.findall("PureOrMixtureData"):
        members = [names.get(_compound(component), "?") for component in block.findall("Component")]
        crystals = [
            names.get(_compound(p))
            for p in block.findall("PhaseID")
            if p.findtext("ePhase", "").startswith("Crystal")
        ]
        label = " and ".join(repr(e.text) for e in block.iter("ePropName"))
        for row in _rows(block, names, path):
            if point := _point(row, members, crystals):
                found.points.append(point)
            else:
                skipped[f"{label} of {' + '.join(members)}"] += 1
    found.notes += [
        f"Left out, as no solubility or bubble point in CO2: {n} of {what}."
        for what, n in skipped.items()
    ]
    return found


def _compound(element: Element) -> str:
    return (element.findtext(".//RegNum/*") or element.findtext(".//nCompIndex") or "").strip()


def _name(compound: Element) -> str:
    """A plain word if there is one, since the first name is often systematic."""
    if compound.findtext("sFormulaMolec", "").strip() == "CO2":
        return "CO2"
    names = [(e.text or "").strip() for e in compound.findall("sCommonName")]
    usual = [name for name in names if name.isalpha()]
    return (usual or names or [compound.findtext("sFormulaMolec", "?")])[0]


def _meaning(element: Element, names: dict[str, str]) -> tuple[Meaning, float]:
    texts = {e.tag: (e.text or "").strip() for e in element.iter()}
    kind = element.find(".//VariableType/*")
    kind = element.find(".//ConstraintType/*") if kind is None else kind
    label = texts.get("ePropName") or ((kind is not None and kind.text) or "").strip()
    quantity, factor = _QUANTITIES.get(label, (label, 1.0))
    if quantity in ("T", "P"):
        return (quantity, "", ""), factor
    phase = texts.get("ePropPhase") or texts.get("eVarPhase") or texts.get("eConstraintPhase") or ""
    return (quantity, names.get(_compound(element), ""), phase.split(" (")[0]), factor


def _rows(block: Element, names: dict[str, str], path: object) -> list[dict[Meaning, float]]:
    try:
        fixed = {}
        for constraint in block.findall("Constraint"):
            meaning, factor = _meaning(constraint, names)
            fixed[meaning] = factor * float(constraint.findtext("nConstraintValue", ""))
        rows = [dict(fixed) for _ in block.findall("NumValues")]
        for tag, short in (("Variable", "Var"), ("Property", "Prop")):
            known = {
                int(e.findtext(f"n{short}Number", "")): _meaning(e, names)
                for e in block.findall(tag)
            }
            for row, values in zip(rows, block.findall("NumValues"), strict=True):
                for value in values.findall(f"{tag}Value"):
                    meaning, factor = known[int(value.findtext(f"n{short}Number", ""))]
                    if number := value.findtext(f"n{short}Value"):
                        row[meaning] = factor * float(number)
    except (ValueError, KeyError) as error:
        raise InputError(f"{path} is not valid ThermoML: {error}.") from error
    return rows


def _point(
    row: dict[Meaning, float], members: list[str], crystals: list[str | None]
) -> Measurement | None:
    T, P = row.get(("T", "", "")), row.get(("P", "", ""))
    others = [name for name in members if name != "CO2" and name not in crystals]
    if not T or not P or "CO2" not in members:
        return None
    if len(crystals) == 1 and crystals[0]:
        y = next(
            (
                v
                for (what, of, phase), v in row.items()
                if (what, of) == ("x", crystals[0]) and phase != "Crystal"
            ),
            0,
        )
        shares = {of: v for (what, of, _), v in row.items() if what == "solvent x" and of != "CO2"}
        if not y or set(shares) != set(others):
            return None
        solvent = {"CO2": 1 - sum(shares.values()), **shares} if any(shares.values()) else None
        return Solubility(crystals[0], T, P, y, solvent)
    if len(members) == 2 and not crystals:
        x = row.get(("x", "CO2", "Liquid"), 1 - row.get(("x", others[0], "Liquid"), 1.0))
        return BubblePoint(others[0], T, P, x) if 0 < x < 1 else None
    return None
