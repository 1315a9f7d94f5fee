"""How the study describes a table, a layer of shapes or a raster."""

from __future__ import annotations

import datetime
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from geo_easifish.study.base import Model, Number, Ordered, Several, Share, Text, Whole, invalid


class Between(Model):
    """A filter on a numeric column. Both ends are included."""

    min: Number | None = None
    """Keep rows with at least this value."""
    max: Number | None = None
    """Keep rows with at most this value."""


Label = Annotated[str, BeforeValidator(lambda v: str(v).lower() if isinstance(v, bool) else v)]
Condition = Annotated[
    Annotated[Several[Label], Tag("<values>")] | Annotated[Between, Tag("<between>")],
    Discriminator(lambda value: "<between>" if isinstance(value, dict | Between) else "<values>"),
]
#: One value or a list of them, which may be empty.
Codes = Annotated[list[Number | Text], BeforeValidator(lambda v: v if isinstance(v, list | tuple) else [v])]
Years = Annotated[Ordered[Whole], BeforeValidator(lambda v: [v, v] if isinstance(v, int) else v)]


class File(Model):
    """Any input file."""

    shorthand = "path"

    path: Text
    """The file's path: absolute, relative to the study or to a `--data` folder, or `bundled:NAME`."""


class TableFile(File):
    """A table (CSV, Excel, Parquet, or one of them in a zip) or a layer of shapes."""

    member: Text | None = None
    """Which file to read, in a zip that holds several."""
    layer: Text | None = None
    """Which sheet of a workbook, layer of a GeoPackage or KML file, or data frame of an .RData file to read,
    where there are several.
    """
    where: dict[str, Condition] = Field(default_factory=dict)
    """Keep only the rows that match. For each column, give a value, a list of values, or `{min: , max: }`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Give it where numbers such as `1,234` are ambiguous."""
    missing: Codes | None = None
    """The values that mean unknown in columns of effort, catch, counts, lengths or parameters, such as -9 or
    `C`. By default, 999, 9999 and the like where they are far larger than the other rows' values. `[]` means
    none.
    """
    max_unreadable: Share = 0.05
    """Refuse the file when more than this share of its rows is unreadable."""


#: A column's name, or `false` where no column plays the role.
Column = Text | Literal[False] | None


class ShapeColumns(Model):
    """Column names, for when they are not recognised or are guessed wrongly. `false` means no such column."""

    wkt: Column = None
    """The column of shapes written as WKT or EWKT."""
    polygon: Column = None
    """In a table of corners, the column that names each corner's polygon."""
    order: Column = None
    """In a table of corners, the column that numbers the corners round their polygon."""
    lon_minutes: Column = None
    """The column of minutes of longitude, where `lon` holds whole degrees."""
    lat_minutes: Column = None
    """The column of minutes of latitude, where `lat` holds whole degrees."""
    lon_seconds: Column = None
    """The column of seconds of longitude."""
    lat_seconds: Column = None
    """The column of seconds of latitude."""
    lon_hemisphere: Column = None
    """The column that says E or W."""
    lat_hemisphere: Column = None
    """The column that says N or S."""


class ShapeFile(TableFile):
    """Shapes from Shapefile, GeoPackage, File Geodatabase, GeoJSON, KML, GeoParquet, a WKT column, or a table
    of corners.
    """

    crs: Text | None = None
    """The coordinate system, such as `EPSG:32717`, where the file does not state it."""
    lon: Text | None = None
    """The longitude (or easting) column, if its name is not recognised."""
    lat: Text | None = None
    """The latitude (or northing) column, if its name is not recognised."""
    longitudes: Literal["east_positive", "west_positive"] | None = None
    """Whether positive longitudes are east or west.

    Giving it also confirms that the longitude and latitude columns are not swapped.
    """
    latitudes: Literal["north_positive", "south_positive"] | None = None
    """Whether positive latitudes are north or south."""
    angles: Literal["degrees", "degrees.minutes", "ddmm", "ddmmss"] | None = None
    """How to read positions that are plain numbers. In `ddmm`, 8240.5 is 82°40.5′. In
    `degrees.minutes`, 82.45 is 82°45′.
    """
    columns: ShapeColumns = Field(default_factory=ShapeColumns)
    """Name columns here if they are not recognised or are guessed wrongly."""


class PositionColumns(ShapeColumns):
    """The columns that hold parts of a position or date, and those that `flags` and `gears` filter on."""

    end_lon_minutes: Column = None
    """For lines, the column of minutes of the end's longitude."""
    end_lat_minutes: Column = None
    """For lines, the column of minutes of the end's latitude."""
    end_lon_seconds: Column = None
    """For lines, the column of seconds of the end's longitude."""
    end_lat_seconds: Column = None
    """For lines, the column of seconds of the end's latitude."""
    end_lon_hemisphere: Column = None
    """For lines, the column that says E or W of the end."""
    end_lat_hemisphere: Column = None
    """For lines, the column that says N or S of the end."""
    end_date: Column = None
    """The column of last days, for rows that cover a period starting at `date`."""
    year: Column = None
    """The column of years, in place of `date`."""
    quarter: Column = None
    """The column of quarters of the year."""
    month: Column = None
    """The column of months. For rows that cover several months, it is the first."""
    end_month: Column = None
    """The column of last months, for rows that cover several."""
    day: Column = None
    """The column of days of the month."""
    flag: Column = None
    """The column of flag states, which `flags` filters on. The report shares the effort among them."""
    gear: Column = None
    """The column of gears or set types, which `gears` filters on. The report shares the effort among them."""


#: Where the centre of a cell is from each point that may stand for it, in cells to the east and north.
ANCHORS = {
    "centre": (0.0, 0.0),
    "center": (0.0, 0.0),
    "southwest": (0.5, 0.5),
    "southeast": (-0.5, 0.5),
    "northwest": (0.5, -0.5),
    "northeast": (-0.5, -0.5),
}
Anchor = Literal["centre", "center", "southwest", "southeast", "northwest", "northeast"]
#: The keys that give a position as a grid code.
CODES = ("cwp", "csquare", "ices")


class PositionFile(ShapeFile):
    """A table or layer whose rows have a position, and may have a date."""

    cwp: Text | None = None
    """A column of CWP grid codes, in place of `lon` and `lat`."""
    csquare: Text | None = None
    """A column of C-square codes, in place of `lon` and `lat`."""
    ices: Text | None = None
    """A column of ICES rectangles, in place of `lon` and `lat`."""
    date: Text | Literal[False] | None = None
    """The date column, if its name is not recognised. `false` ignores dates."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year. Give it where the dates are ambiguous."""
    date_format: Text | None = None
    """How the dates are written, where that is unusual: a strptime format such as `%d%m%y`, `unix` for
    seconds since 1970, `r` for days since 1970, or `excel` for a spreadsheet's day numbers.
    """
    years: Years | None = None
    """Keep only the rows of one year, or of the years [first, last]."""
    dates: Ordered[datetime.date] | None = None
    """Keep only the rows from [first day, last day].

    A monthly row is kept if the 15th is in the range. Rows that cover other periods are cut to the range.
    """
    flags: Several[str] | None = None
    """Keep only the rows of these flag states."""
    gears: Several[str] | None = None
    """Keep only the rows of these gears or set types."""
    columns: PositionColumns = Field(default_factory=PositionColumns)
    """Name columns here if they are not recognised or are guessed wrongly."""

    @model_validator(mode="after")
    def _one_position(self) -> Self:
        if len(self.given(*CODES)) + bool(self.given("lon", "lat")) > 1:
            raise invalid(
                "the position is given twice", "keep one of `lon` and `lat`, `cwp`, `csquare` or `ices`"
            )
        return self

    @model_validator(mode="after")
    def _columns_apply(self) -> Self:
        for key in (key for key, column in self.columns if column):
            if key.startswith(("end_lon", "end_lat")) and getattr(self, "type", None) != "lines":
                raise invalid(f"`columns: {{{key}: }}` is only for lines", "remove it, or set `type: lines`")
            if key in ("polygon", "order") and getattr(self, "type", None) != "polygons":
                cause = f"`columns: {{{key}: }}` is only for a table of corners"
                raise invalid(cause, "remove it, or set `type: polygons`")
        return self


class Box(Model):
    """A longitude-latitude box, which may cross 180°."""

    west: Number
    """The western edge, in degrees east."""
    east: Number
    """The eastern edge, in degrees east."""
    south: Annotated[float, Field(strict=True, ge=-90, le=90)]
    """The southern edge, in degrees north."""
    north: Annotated[float, Field(strict=True, ge=-90, le=90)]
    """The northern edge, in degrees north."""

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.south >= self.north or self.west == self.east:
            raise invalid("the box is empty", "put south below north, and west apart from east")
        return self
