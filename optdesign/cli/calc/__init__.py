"""The arguments of `optdesign calc`. Nothing heavy is imported until a calculation runs."""

from importlib import import_module
from typing import Annotated, Any

import typer

from optdesign.cli import streams
from optdesign.cli.output import FAILED

app = typer.Typer(help="One handbook calculation, no study needed.", no_args_is_help=True)
leak = typer.Typer(help="Leakage, by four tests, and its yearly cost.", no_args_is_help=True)


def _value(meaning: str, metavar: str = "QUANTITY") -> Any:
    return typer.Option(help=meaning, metavar=metavar)


SitePressure = Annotated[str | None, _value('Atmospheric pressure, such as "14 psia"; by default sea level.')]
Elevation = Annotated[str | None, _value("Height above sea level, in place of the pressure.")]
SiteTemperature = Annotated[str | None, _value("Intake temperature; by default 20 degC.")]
Units = Annotated[
    str | None,
    typer.Option(help="By default those of the inputs.", metavar="si|us"),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Flow = Annotated[str, _value('Free air, such as "500 cfm", "80 l/s" or "300 Nm3/h".')]
Pressure = Annotated[str, _value('Line pressure, such as "7 barg" or "100 psig".')]
Capacity = Annotated[str, _value("The compressor's free air delivery.")]
Hours = Annotated[str | None, _value("Hours a year; by default 8760.", "NUMBER")]
LineTemperature = Annotated[str | None, _value("Temperature in the line; by default the site's.")]


def _run(module: str, calculation: str, options: dict[str, Any]) -> None:
    from optdesign.cli.calc.sheet import Sheet

    as_json = options.pop("json")
    sheet = Sheet(calculation.replace("_", " "), options)
    getattr(import_module(f"optdesign.cli.calc.{module}"), calculation)(sheet)
    streams.say(sheet.to_json() if as_json else sheet.to_text(streams.width()))
    if not sheet.ok:
        raise typer.Exit(FAILED)


@app.command()
def receiver(
    flow: Annotated[str, _value('Free air drawn during the event, such as "76 cfm".')],
    duration: Annotated[str | None, _value("How long it lasts, to find the volume.")] = None,
    volume: Annotated[str | None, _value("The receiver's volume, to find how long it lasts.")] = None,
    drop: Annotated[str | None, _value("The pressure drop allowed. Or give the next two.")] = None,
    start_pressure: Annotated[str | None, _value("Pressure when the event starts.")] = None,
    end_pressure: Annotated[str | None, _value("The lowest pressure allowed.")] = None,
    refill: Annotated[str | None, _value("Free air supplied during the event.")] = None,
    pipe_volume: Annotated[str | None, _value("Storage that the pipes already give.")] = None,
    site_pressure: SitePressure = None,
    elevation: Elevation = None,
    site_temperature: SiteTemperature = None,
    units: Units = None,
    json: Json = False,
) -> None:
    """Storage for an event, or how long it lasts."""
    _run("storage", "receiver", locals())


@app.command()
def cycling(
    capacity: Capacity,
    volume: Annotated[str | None, _value("All the storage, to find the cycles.")] = None,
    max_cycles: Annotated[str | None, _value("Cycles an hour, to find the storage.", "NUMBER")] = None,
    band: Annotated[str | None, _value("Cut-out minus cut-in. Or give the next two.")] = None,
    cut_in: Annotated[str | None, _value("The pressure at which it loads.")] = None,
    cut_out: Annotated[str | None, _value("The pressure at which it unloads.")] = None,
    flow: Annotated[str | None, _value("The demand; by default the worst, half the capacity.")] = None,
    site_pressure: SitePressure = None,
    elevation: Elevation = None,
    site_temperature: SiteTemperature = None,
    units: Units = None,
    json: Json = False,
) -> None:
    """Load cycles, or the storage that limits them."""
    _run("storage", "cycling", locals())


@app.command()
def condensate(
    flow: Flow,
    pressure: Pressure,
    temperature: Annotated[str | None, _value("Aftercooler outlet; by default 11 K above the intake.")] = None,
    dew_point: Annotated[str | None, _value("A dryer's pressure dew point, or any further cooling.")] = None,
    oil: Annotated[str | None, _value('Carry-over in the free air, such as "2 mg/m3".')] = None,
    humidity: Annotated[str | None, _value("Relative humidity; by default 60 %.")] = None,
    site_pressure: SitePressure = None,
    elevation: Elevation = None,
    site_temperature: SiteTemperature = None,
    units: Units = None,
    json: Json = False,
) -> None:
    """Water from an aftercooler and dryer, and its oil."""
    _run("air", "condensate", locals())


@app.command()
def flow(
    flow: Annotated[str, _value('The flow to convert, such as "500 scfm" or "2 m3/min".')],
    basis: Annotated[str | None, _value('"line" for a volume at --pressure.', "free|line")] = None,
    pressure: Annotated[str | None, _value("Line pressure.")] = None,
    temperature: LineTemperature = None,
    site_pressure: SitePressure = None,
    elevation: Elevation = None,
    site_temperature: SiteTemperature = None,
    units: Units = None,
    json: Json = False,
) -> None:
    """A flow as free, standard, normal and line air."""
    _run("air", "flow", locals())


@app.command()
def cylinder(
    bore: Annotated[str, _value('Such as "6 in" or "100 mm".')],
    stroke: Annotated[str, _value("Length of travel.")],
    action: Annotated[str, _value("Whether air drives it one way or both.", "single|double")],
    cycle_rate: Annotated[str, _value('Out and back is one cycle. Such as "20 /min".')],
    pressure: Pressure,
    rod: Annotated[str | None, _value("Rod diameter; by default none.")] = None,
    count: Annotated[str | None, _value("Identical cylinders; by default 1.", "NUMBER")] = None,
    site_pressure: SitePressure = None,
    elevation: Elevation = None,
    units: Units = None,
    json: Json = False,
) -> None:
    """The free air that cylinders use."""
    _run("air", "cylinder", locals())


@app.command()
def pipe(
    flow: Flow,
    pressure: Annotated[str, _value('Pressure at the inlet, such as "7 barg".')],
    length: Annotated[str, _value("Length of the run.")],
    fittings: Annotated[
        str | None, _value('Such as "2 elbow, 1 ball valve", or "none"; by default 50 % of the length.', "TEXT")
    ] = None,
    size: Annotated[str | None, _value("Such as 1-1/2; by default the smallest within the limits.", "TEXT")] = None,
    diameter: Annotated[str | None, _value("A bore, in place of a size.")] = None,
    material: Annotated[str | None, _value("From the pipe catalog; by default steel-sch40.", "TEXT")] = None,
    max_velocity: Annotated[str | None, _value("By default 6 m/s.")] = None,
    max_drop: Annotated[str | None, _value("A pressure difference or a share; by default 10 %.")] = None,
    temperature: LineTemperature = None,
    site_pressure: SitePressure = None,
    elevation: Elevation = None,
    site_temperature: SiteTemperature = None,
    units: Units = None,
    json: Json = False,
) -> None:
    """A pipe's drop and velocity, or the size it needs."""
    _run("pipe", "pipe", locals())


@app.command()
def power(
    flow: Flow,
    pressure: Annotated[str, _value('Discharge pressure, such as "7 barg".')],
    efficiency: Annotated[str | None, _value('Isentropic, of the whole package, such as "70 %".')] = None,
    site_pressure: SitePressure = None,
    elevation: Elevation = None,
    site_temperature: SiteTemperature = None,
    units: Units = None,
    json: Json = False,
) -> None:
    """The power that compression takes."""
    _run("power", "power", locals())


@app.command("pressure-reduction", help="The same as pressure-change.")
@app.command()
def pressure_change(
    context: typer.Context,
    power: Annotated[str, _value('Loaded power now, such as "200 kW".')],
    pressure: Annotated[str, _value("Discharge pressure now.")],
    new_pressure: Annotated[str, _value("Discharge pressure afterwards.")],
    unregulated: Annotated[str | None, _value("Share of the flow that is leaks or unregulated uses.")] = None,
    hours: Hours = None,
    electricity_price: Annotated[str | None, _value('Such as "0.12 /kWh", to find the yearly cost.')] = None,
    site_pressure: SitePressure = None,
    elevation: Elevation = None,
    units: Units = None,
    json: Json = False,
) -> None:
    """What a higher pressure costs, or a lower one saves."""
    _run("power", str(context.info_name).replace("-", "_"), locals())


@leak.command()
def orifice(
    diameter: Annotated[str, _value('Of the hole, such as "1/8 in".')],
    pressure: Pressure,
    coefficient: Annotated[
        str | None, _value("Of discharge: 0.61 for a sharp edge, the default, up to 0.97 if rounded.", "NUMBER")
    ] = None,
    temperature: LineTemperature = None,
    site_pressure: SitePressure = None,
    elevation: Elevation = None,
    site_temperature: SiteTemperature = None,
    units: Units = None,
    json: Json = False,
) -> None:
    """The flow through a hole."""
    _run("leak", "leak_orifice", locals())


@leak.command()
def decay(
    volume: Annotated[str, _value("Of the receivers and pipes.")],
    start_pressure: Annotated[str, _value("When the compressors stop.")],
    end_pressure: Annotated[str, _value("When the test ends.")],
    duration: Annotated[str, _value("Of the test.")],
    site_pressure: SitePressure = None,
    elevation: Elevation = None,
    units: Units = None,
    json: Json = False,
) -> None:
    """From how fast an idle system loses pressure."""
    _run("leak", "leak_decay", locals())


@leak.command()
def timing(
    capacity: Capacity,
    loaded: Annotated[str, _value('Time loaded, such as "30 s".')],
    unloaded: Annotated[str, _value("Time unloaded or stopped, over the same cycles.")],
    site_pressure: SitePressure = None,
    elevation: Elevation = None,
    site_temperature: SiteTemperature = None,
    units: Units = None,
    json: Json = False,
) -> None:
    """From how long a compressor loads in an idle plant."""
    _run("leak", "leak_timing", locals())


@leak.command()
def bag(
    volume: Annotated[str, _value('Of the bag, such as "30 gal" or "120 l".')],
    duration: Annotated[str, _value("The time that the leak takes to fill it.")],
    units: Units = None,
    json: Json = False,
) -> None:
    """From how fast a leak fills a bag."""
    _run("leak", "leak_bag", locals())


@leak.command()
def cost(
    flow: Flow,
    specific_power: Annotated[str, _value('Of the compressors, such as "18 kW/100cfm" or "6.5 kW/(m3/min)".')],
    electricity_price: Annotated[str, _value('Such as "0.12 /kWh".')],
    hours: Hours = None,
    site_pressure: SitePressure = None,
    elevation: Elevation = None,
    site_temperature: SiteTemperature = None,
    units: Units = None,
    json: Json = False,
) -> None:
    """What a leak costs in a year."""
    _run("leak", "leak_cost", locals())


app.add_typer(leak, name="leak")
