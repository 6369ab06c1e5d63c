"""Settings that several flowsheets share."""

from scco2_flowsheets._settings import Decision, Setting

from scco2_props.files import quantities as q


def decision(
    name: str, kind: q.Kind, text: str, start: object, low: object, high: object
) -> Decision:
    given = {"start": start, "min": low, "max": high}
    return Decision(name, {k: v for k, v in given.items() if v is not None}, text, kind)


def specification(name: str, default: object, text: str, kind: q.Kind) -> Setting:
    return Setting(name, default, text, kind, "specifications")


def equipment(
    name: str, default: object, text: str, kind: q.Kind, limits: tuple[float, float] | None = None
) -> Setting:
    return Setting(name, default, text, kind, "equipment", limits)


def price(name: str, default: str, text: str) -> Setting:
    return Setting(
        name, default, text, q.MASS_PRICE if "/kg" in default else q.ENERGY_PRICE, "prices"
    )


def substance_settings(solute: str, model: str) -> list[Setting]:
    return [
        Setting("solute", solute, "The solid, by name or CAS number"),
        Setting("output", "1 kg/h", "Solute in the product", q.MASS_FLOW),
        *model_settings(model),
        Setting(
            "kij",
            None,
            "Of CO2 and the solute, in place of any in a file",
            q.NUMBER,
            limits=(-1, 1),
        ),
        Setting("sigma_profile", None, "The solute's .sigma or .cosmo file", is_file=True),
    ]


def model_settings(model: str) -> list[Setting]:
    return [
        Setting("model", model, "The fluid model"),
        Setting("parameters", None, "Your parameter file, such as scco2 fit writes", is_file=True),
    ]


_SHARE = (0.05, 1.0)
LOOP = [
    equipment("pump_efficiency", 0.75, "Of pumps; isentropic for CO2", q.FRACTION, _SHARE),
    equipment("chiller_efficiency", 0.5, "The chiller's share of Carnot's", q.FRACTION, _SHARE),
    equipment(
        "cooling_temperature", "40 C", "The coldest that cooling water gets a stream", q.TEMPERATURE
    ),
    equipment(
        "subcooling", "3 K", "Of the liquid at the CO2 pump's inlet", q.TEMPERATURE_GAP, (0.5, 30.0)
    ),
    equipment("purge", "1 %", "Share of the recycled gas that is vented", q.FRACTION, (1e-4, 0.99)),
]
RECOMPRESSION = [
    equipment("loop_pressure", "6 MPa", "In the condenser", q.PRESSURE, (1e6, 7e6)),
    equipment(
        "compressor_stages", 3, "Of equal pressure ratio, each with a cooler", q.NUMBER, (1, 5)
    ),
    equipment("compressor_efficiency", 0.75, "Isentropic", q.FRACTION, _SHARE),
]
BED = [
    equipment("approach", 0.9, "Solute leaving the bed, over saturation", q.FRACTION, (0.01, 0.99)),
    specification(
        "maximum_loading", "25 %", "Mass fraction of solute in the saturated fluid", q.FRACTION
    ),
]
UTILITY_PRICES = [
    price("electricity_price", "0.12 /kWh", "For pumps, compressors and the chiller"),
    price("heat_price", "0.04 /kWh", "For heaters; cooling water is free"),
    price("co2_price", "0.15 /kg", "Of make-up CO2"),
]
SOLVENT_PRICES = [
    price("solvent_price", "1.0 /kg", "Of solvent that is lost"),
    price("solvent_recovery_price", "0.15 /kg", "Of working up solvent that a separator collects"),
    price("solute_price", "20 /kg", "Of solute that does not reach the product"),
]
MISCIBILITY_MARGIN = specification(
    "miscibility_margin",
    "1 MPa",
    "Pressure above that at which CO2 and the solvent mix in all proportions",
    q.PRESSURE_GAP,
)
BOILING_MARGIN = specification(
    "boiling_margin", "5 K", "Of a separator above CO2's boiling point", q.TEMPERATURE_GAP
)
