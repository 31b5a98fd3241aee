"""One invented morning of weather, written in each format's layout.

In UTC on 9 June 2026: 13:00 is calm and fine, 14:00 windy, 15:00 wet, 16:00 foggy and humid.
Toronto's clocks are four hours behind then, and its standard time five.
"""

import json

HOURS = (13, 14, 15, 16)
KNOTS = (5, 15, 10, 5)
WIND = tuple(round(1.852 * each, 2) for each in KNOTS)
DEGREES = (90, 180, 270, 360)
CELSIUS = (20, 15, 10, -5)
HUMIDITY = (50, 60, 80, 95)
MM = (0, 0, 2.54, 0)
FAHRENHEIT = (68, 59, 50, 23)
POINTS = ("E", "S", "W", "N")
ENGLISH = ("Clear", "NA", "Rain Showers,Drizzle", "Fog")
FRENCH = ("Dégagé", "ND", "Averses de pluie,Bruine", "Brouillard")
CODED = ("", "HZ", "-SHRA BR", "FZFG")
ROWS = range(4)


def table(header, row, mark=",", above=(), quote=""):
    rows = [header, *(row(i) for i in ROWS)]
    lines = (mark.join(f"{quote}{cell}{quote}" for cell in cells) for cells in rows)
    return "\n".join([*above, *lines]) + "\n"


def stamp(i, behind=0, joint=" "):
    return f"2026-06-09{joint}{HOURS[i] - behind:02}:00"


def _eccc(headers, behind, words=ENGLISH, comma=False, above=()):
    def row(i):
        figures = [CELSIUS[i], "", HUMIDITY[i], MM[i], DEGREES[i] // 10, WIND[i], 24.1]
        figures = [str(each).replace(".", "," if comma else ".") for each in figures]
        return [*([] if above else ["INVENTED A"]), stamp(i, behind), *figures, words[i]]

    return table(headers, row, above=above, quote='"')


_ENGLISH = "Temp (°C)|Temp Flag|Rel Hum (%)|Precip. Amount (mm)|Wind Dir (10s deg)|Wind Spd (km/h)"
_ENGLISH = [*_ENGLISH.split("|"), "Visibility (km)", "Weather"]
_FRENCH = ["Temp (°C)", "Temp Indicateur", "Hum. rel (%)", "Hauteur de précip. (mm)"]
_FRENCH += ["Dir. du vent (10s deg)", "Vit. du vent (km/h)", "Visibilité (km)", "Temps"]
_LEGACY = (
    '"Station Name","INVENTED A"',
    '"Longitude","-79.40"',
    "",
    '"Legend"',
    '"M","Missing"',
    "",
)


def _geomet(i):
    return {
        "WEATHER_ENG_DESC": ENGLISH[i].replace(",", " "),
        "WIND_DIRECTION": DEGREES[i] // 10,
        "STATION_NAME": "INVENTED A",
        "WIND_SPEED": WIND[i],
        "LOCAL_DATE": stamp(i, 5) + ":00",
        "UTC_DATE": stamp(i, 0, "T") + ":00",
        "RELATIVE_HUMIDITY": HUMIDITY[i],
        "TEMP": CELSIUS[i],
        "PRECIP_AMOUNT": MM[i],
    }


def _report(i):
    air = f"{CELSIUS[i]:03}".replace("-", "M").removeprefix("0")
    wind = f"{DEGREES[i]:03}{KNOTS[i]:02}G30KT"
    return f"CYZZ 09{HOURS[i]}00Z {wind} 1 1/2SM {CODED[i]} BKN010 {air}/M06 A2992 RMK RA FG"


_MODEL = {
    "time": ("iso8601", [stamp(i, 4, "T") for i in ROWS]),
    "temperature_2m": ("°F", FAHRENHEIT),
    "relative_humidity_2m": ("%", HUMIDITY),
    "rain": ("inch", (0, 0, 0.06, 0)),
    "showers": ("inch", (0, 0, 0.04, 0)),
    "weather_code": ("wmo code", (0, 3, 61, 45)),
    "wind_speed_100m": ("kn", (40,) * 4),
    "wind_gusts_10m": ("kn", (30,) * 4),
    "wind_speed_10m": ("kn", KNOTS),
    "wind_direction_10m": ("°", DEGREES),
}
_POINT = {"latitude": 43.7, "longitude": -79.4, "utc_offset_seconds": -14400}
_DAVIS = ["Date & Time", "Inside Temp - °C", "High Temp - °C", "Temp - °C", "Hum - %"]
_DAVIS += ["High Wind Speed - km/h", "Avg Wind Speed - km/h", "Prevailing Wind Direction"]
_DAVIS += ["Wind Run - km", "Rain Rate - mm/h", "Rain - mm"]

# name: (format, place, text)
LAYOUTS = {
    "eccc": ("eccc", "station", _eccc(["Station Name", "Date/Time (LST)", *_ENGLISH], 5)),
    "eccc-utc": ("eccc", "station", _eccc(["Station Name", "Date/Time (UTC)", *_ENGLISH], 0)),
    "eccc-legacy": ("eccc", "station", _eccc(["Date/Time", *_ENGLISH], 5, above=_LEGACY)),
    "eccc-french": (
        "eccc",
        "station",
        _eccc(["Nom de la Station", "Date/Heure (HNL)", *_FRENCH], 5, FRENCH, comma=True),
    ),
    "geomet": ("geomet", "station", table(_geomet(0), lambda i: _geomet(i).values())),
    "geomet-json": (
        "geomet",
        "station",
        json.dumps(
            {"type": "FeatureCollection", "features": [{"properties": _geomet(i)} for i in ROWS]}
        ),
    ),
    "mesonet": (
        "mesonet",
        "station",
        table(
            ["station", "valid", "tmpf", "relh", "drct", "sknt", "p01i", "gust", "wxcodes"],
            lambda i: [
                *("CYZZ", stamp(i, 4), FAHRENHEIT[i], HUMIDITY[i], DEGREES[i], KNOTS[i]),
                *(MM[i] / 25.4, 30, CODED[i] or "M"),
            ],
            "\t",
            ["#DEBUG: Format Typ    -> tdf", "#DEBUG: Time Zone     -> America/Toronto"],
        ),
    ),
    "metar": (
        "metar",
        "station",
        "".join(f"20260609{HOURS[i]}00 METAR {_report(i)}=\n" for i in ROWS),
    ),
    "metar-table": (
        "metar",
        "station",
        table(["station", "valid", "metar"], lambda i: ["CYZZ", stamp(i, 4), _report(i)]),
    ),
    "open-meteo": (
        "open-meteo",
        "model",
        table(
            [name if name == "time" else f"{name} ({unit})" for name, (unit, _) in _MODEL.items()],
            lambda i: [values[i] for _, values in _MODEL.values()],
            above=[",".join(_POINT), ",".join(map(str, _POINT.values())), ""],
        )
        + "\ntime,temperature_2m_max (°F)\n2026-06-09,99\n",
    ),
    "open-meteo-json": (
        "open-meteo",
        "model",
        json.dumps(
            _POINT
            | {"hourly_units": {name: unit for name, (unit, _) in _MODEL.items()}}
            | {"hourly": {name: values for name, (_, values) in _MODEL.items()}}
        ),
    ),
    "kestrel": (
        "kestrel",
        "site",
        table(
            ["YYYY-MM-DD HH:MM:SS", "kt", "kt", "mb", "°F", "%", "Deg", "Deg"],
            lambda i: [
                f"2026-06-09 {(HOURS[i] - 5) % 12 + 1:02}:00:00 {'PM' if i == 3 else 'AM'}",
                *(1, KNOTS[i], '"1,020.9"', FAHRENHEIT[i], HUMIDITY[i], 10, DEGREES[i]),
            ],
            above=[
                *("Device Name,WEATHER - 1", "Device Model,5500L", "Serial Number,1"),
                "FORMATTED DATE_TIME,Crosswind,Wind Speed,Station Pressure,Temperature,"
                "Relative Humidity,Compass Magnetic Direction,Compass True Direction",
            ],
        ),
    ),
    "davis": (
        "davis",
        "site",
        table(
            _DAVIS,
            lambda i: [
                *(stamp(i, 4), 22, 30, CELSIUS[i], HUMIDITY[i], 50, WIND[i], POINTS[i]),
                *("--", 9, MM[i]),
            ],
            above=['"Back yard"', '"6/9/26 12:00 AM : 1 Day"', '""'],
            quote='"',
        ),
    ),
    "table": (
        "table",
        "site",
        table(
            [
                "Date",
                "Heure",
                "Vent (noeuds)",
                "Direction",
                "Température",
                "HR (%)",
                "Pluie (mm)",
                "Météo",
            ],
            lambda i: [
                *("" if i else "9 juin 2026", f"{HOURS[i] - 4} h 00", KNOTS[i], "ESON"[i]),
                *(f"{CELSIUS[i]} °C", HUMIDITY[i], str(MM[i]).replace(".", ",")),
                ("beau", "pas de pluie", "pluie", "brouillard")[i],
            ],
            ";",
        ),
    ),
    "table-in-parts": (
        "table",
        "site",
        table(
            ["Year", "Month", "Day", "Hour (UTC)", "wind_kmh", "wind_dir", "air_temp_c", "rh"],
            lambda i: [2026, 6, 9, HOURS[i], WIND[i], DEGREES[i], CELSIUS[i], HUMIDITY[i]],
        ),
    ),
}
WITHOUT_AMOUNTS = {"metar", "metar-table", "kestrel", "table-in-parts"}
WITHOUT_PHENOMENA = {"kestrel", "davis", "table-in-parts"}
