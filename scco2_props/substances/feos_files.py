"""FeOs's PC-SAFT parameter files, pure or binary, in the terms of our own format."""

from typing import Any

from scco2_props.errors import InputError
from scco2_props.substances.constants import finite_number

_RENAMED = {
    "m": "m",
    "sigma": "sigma",
    "epsilon_k": "epsilon_k",
    "molarweight": "mw",
    "kappa_ab": "kappa_ab",
    "epsilon_k_ab": "epsilon_ab_k",
    "na": "donor_sites",
    "nb": "acceptor_sites",
    "nc": "dual_sites",
}
_TO_SI = {"sigma": 1e-10, "molarweight": 1e-3}
_NO_PART_IN_EQUILIBRIUM = {
    "viscosity",
    "diffusion",
    "thermal_conductivity",
    "id",
    "ideal_gas_record",
}
_TERMS = {"mu": "the dipole term (mu)", "q": "the quadrupole term (q)"}


def converted(records: list[Any], where: str) -> dict[str, Any]:
    """A record with a term that we lack keeps its name in `lacks`, and is refused when it is used."""
    if not all(isinstance(r, dict) and ("identifier" in r or "id1" in r) for r in records):
        raise InputError(
            f'{where} is a list, but not of FeOs records with an "identifier" or "id1".'
        )
    return {
        "source": f"FeOs file {where}",
        "models": ["pcsaft"],
        "components": [_component(r, where) for r in records if "identifier" in r],
        "pairs": [_pair(r, where) for r in records if "id1" in r],
    }


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """Before FeOs 0.9 the values stood one level down, and a binary's could be a bare number."""
    inner = record.get("model_record", {})
    flat = record | (inner if isinstance(inner, dict) else {"k_ij": inner})
    skipped = {"model_record", "identifier", "id1", "id2"} | _NO_PART_IN_EQUILIBRIUM
    return {key: value for key, value in flat.items() if key not in skipped and value is not None}


def _names(identifier: Any, where: str) -> dict[str, str]:
    fields = identifier if isinstance(identifier, dict) else {"name": identifier}
    name = fields.get("name") or fields.get("iupac_name") or fields.get("cas")
    if not isinstance(name, str):
        raise InputError(
            f"{where}: a record has no name or CAS number. Group records are not read."
        )
    return {"name": name} | ({"cas": fields["cas"]} if fields.get("cas") else {})


def _component(record: dict[str, Any], where: str) -> dict[str, Any]:
    flat, names = _flat(record), _names(record["identifier"], where)
    sites = flat.pop("association_sites", [])
    if not isinstance(sites, list) or not all(isinstance(site, dict) for site in sites):
        raise InputError(
            f'{where}: "association_sites" of {names["name"]} must be a list of objects.'
        )
    lacks = ["more than one kind of association site"] * (len(sites) > 1)
    flat |= _flat(sites[0]) if sites else {}
    lacks += [_TERMS.get(k, f"the term {k!r}") for k, v in flat.items() if k not in _RENAMED and v]
    if "kappa_ab" in flat and not {"na", "nb", "nc"} & flat.keys() and "model_record" in record:
        flat |= {"na": 1, "nb": 1}
    if flat.keys() & {"na", "nb", "nc"} and "kappa_ab" not in flat:
        lacks.append("induced association (sites with no energy)")
    # Stated zeros keep a shipped record's association from showing through.
    values = dict.fromkeys(("donor_sites", "acceptor_sites", "dual_sites"), 0.0) | {
        ours: finite_number(flat[theirs], f"{where}: {theirs}") * _TO_SI.get(theirs, 1.0)
        for theirs, ours in _RENAMED.items()
        if theirs in flat
    }
    return names | {"values": {} if lacks else values, "lacks": lacks}


def _pair(record: dict[str, Any], where: str) -> dict[str, Any]:
    flat = _flat(record)
    ends = [_names(record.get(key), where) for key in ("id1", "id2")]
    return {
        "components": [end.get("cas", end["name"]) for end in ends],
        "values": {"kij": flat.pop("k_ij", 0.0)},
        "lacks": [f"the binary term {key!r}" for key, value in flat.items() if value],
    }
