"""What a column's heading says: which quantity, and in which unit."""

import re
import unicodedata
from dataclasses import dataclass

from scco2_props.files import quantities as q

_VOLUME = q.Kind(
    "molar volume",
    "m3/mol",
    "cm3/mol",
    {"m3/mol": 1, "cm3/mol": 1e-6, "ml/mol": 1e-6, "l/mol": 1e-3},
)
_SHARE = q.Kind(
    "fraction", "", "",
    {"": 1, "%": 0.01, "percent": 0.01, "wt%": 0.01, "mol%": 0.01, "ppm": 1e-6,
     "mol/mol": 1, "kg/kg": 1, "g/g": 1, "g/kg": 1e-3, "mg/g": 1e-3},
)  # fmt: skip
_MOLE_FRACTION = r"mol(e|ar)? ?(frac(tion)?|fr)"
# By role: the heading's name as a pattern over its words, and the kind of its unit.
_ROLES: dict[str, tuple[str, q.Kind | None]] = {
    "name": (r"(solute|drug|compound|component|substance|solid|polymer|name)( name)?", None),
    "cosolvent": (r"co ?solvent|modifier", None),
    "source": (r"source|sample|reference", None),
    "T_melting": (r"t ?m|t melt(ing)?|melting (point|temperature)", q.TEMPERATURE),
    "T": (r"(t|temp|temperature)( measured| exp)?", q.TEMPERATURE),
    "P": (r"(p|pres|press|pressure)( measured| exp)?", q.PRESSURE),
    "density": (r"(rho|\u03c1|density)( co2| scco2)?", q.DENSITY),
    "molar_mass": (r"m|mw|molar mass", q.MOLAR_MASS),
    "x_cosolvent": (r"x co ?solvent( solute free)?", _SHARE),
    "x_CO2": (r"x ?co2", _SHARE),
    "y": (
        rf"y ?(2|solute|exp)?( {_MOLE_FRACTION})?|(sol |solubility |solute )?{_MOLE_FRACTION}",
        _SHARE,
    ),
    "w": (r"w ?(2|solute)?|(solubility )?(mass|weight) frac(tion)?", _SHARE),
    "solubility": (r"solubility", _SHARE),
    "concentration": (r"solubility|s", q.DENSITY),
    "uptake": (r"kg co2 per kg polymer|sorption|uptake", _SHARE),
    "volume": (r"partial molar volume|pmv|v ?2( inf)?", _VOLUME),
    "time": (r"t|(extraction )?time", q.TIME),
    "extract": (r"(mass of )?extract( mass)?|m ext(ract)?|yield", q.MASS),
    "flow": (r"(co2 |solvent )?flow( rate)?", q.MASS_FLOW),
    "feed": (r"feed( mass)?", q.MASS),
    "curve": (r"curve|run", None),
    "x_solid": (r"x solid in liquid", _SHARE),
    "x_of": (r"x (?P<of>.+)", _SHARE),
    "w_of": (r"w (?P<of>.+)|(?P<before>.+) wt", _SHARE),
}
_POWER_OF_TEN = re.compile(
    r"[x\u00d7*\u00b7]?\s*(?<![\d.])(?:10\s*(?:\^|\*\*)?|1e)\s*[-+\u2212]?(\d{1,2})\b\s*[x\u00d7*\u00b7]?",
    re.I,
)


@dataclass(frozen=True)
class Column:
    """`conversion` is (factor, offset) to SI, or None if the heading gives no unit."""

    role: str
    conversion: tuple[float, float] | None = None
    unit: str = ""
    of: str = ""  # the component that a fraction belongs to


def understood(heading: str) -> Column | None:
    text = unicodedata.normalize("NFKC", heading.replace("\u00ba", "\u00b0"))
    # Fractions are below one, so "y x 10^5" and "y (10^-5)" both mean units of 1e-5.
    power = _POWER_OF_TEN.search(text)
    words = [
        w for w in re.split(r"[\s_()\[\],/-]+|(?=%)", _POWER_OF_TEN.sub(" ", text)) if w.strip(".")
    ]
    for role, (pattern, kind) in _ROLES.items():
        for cut in range(1, len(words) + 1):
            match = re.fullmatch(pattern, " ".join(words[:cut]).replace(".", ""), re.I)
            unit = "/".join(word for word in words[cut:] if word.lower() not in ("per", "in"))
            unit = re.sub(r"^(deg|wt|mol)/(?=[CF%])", r"\1", unit)
            conversion = kind.conversion(unit) if kind else None
            if not match or (unit and not conversion) or (power and kind is not _SHARE):
                continue
            if power and conversion:
                conversion = (conversion[0] * 10.0 ** -int(power[1]), 0.0)
            of = next((name for name in match.groupdict().values() if name), "")
            return Column(_by_unit(role, unit), conversion, unit, of)
    return None


def _by_unit(role: str, unit: str) -> str:
    """A solubility in g/kg is a mass ratio, and one in wt% a mass fraction."""
    if role in ("y", "w", "solubility") and re.match("k?m?g/", unit):
        return "mass_ratio"
    if role == "solubility" and unit.startswith(("mol", "wt")):
        return "y" if unit.startswith("mol") else "w"
    return role
