"""QuakeML. Each event gives its preferred origin and magnitude, or else those that fit best."""

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs.event_by_event import TAKES, Listed, Listing
from quakescore.formats.catalogs.magnitudes import types_used
from quakescore.formats.format import CatalogUpload, Format
from quakescore.formats.xml_stream import PREFIX, root_of, walk_xml

VALUES = ("time", "longitude", "latitude", "depth", "mag")
OWN = ("type", "preferredOriginID", "preferredMagnitudeID")
MAX_ESTIMATES = 10_000
USUAL_TYPES = "Mw,MS,mb,ML"


class _Events:
    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        self.prefix, self.foreign = "", 0  # the events' namespace; the depth within another one
        self.chose_by_type = False
        self.own: dict[str, str] = {}
        self.estimates: dict[str, list[dict[str, str]]] = {}

    def start(self, names: list[str], attributes: dict[str, str], _: str, line: int) -> None:
        if names[-2:] == ["eventParameters", "event"]:
            self.own, self.estimates = {}, {"origin": [], "magnitude": []}
            self.prefix, self.foreign = attributes[PREFIX], 0
        elif self.foreign or ("event" in names and attributes[PREFIX] != self.prefix):
            self.foreign += 1
        elif names[-3:-1] == ["eventParameters", "event"] and names[-1] in self.estimates:
            self.estimates[names[-1]].append({"id": attributes.get("publicID", "").strip()})
            if len(self.estimates[names[-1]]) > MAX_ESTIMATES:
                raise InputError(f"the event has too many of {names[-1]}", line)

    def end(self, names: list[str], attributes: dict[str, str], text: str, line: int) -> None:
        if self.foreign:
            self.foreign -= 1
            return
        match names[-5:]:
            case ["eventParameters", "event", "origin" | "magnitude" as kind, name, "value"]:
                if name in VALUES:
                    self.estimates[kind][-1][name] = text
            case [_, "eventParameters", "event", "origin" | "magnitude" as kind, name]:
                if name in ("originID", "evaluationStatus", "type"):
                    self.estimates[kind][-1][name] = text
            case [*_, "eventParameters", "event", name] if name in OWN:
                self.own[name] = text
            case [*_, "eventParameters", "event"]:
                origin = self._chosen("origin", self.estimates["origin"])
                others = {each["id"] for each in self.estimates["origin"]} - {origin.get("id"), ""}
                own = [m for m in self.estimates["magnitude"] if m.get("originID") not in others]
                own.sort(key=lambda each: each.get("originID") != origin.get("id"))
                size = self._magnitude(own)
                found = origin | {"mag": size.get("mag", "")}
                time, longitude, latitude, depth, magnitude = map(found.get, VALUES)
                labels = attributes.get("publicID"), self.own.get("type"), size.get("type")
                self.listing.add(line, Listed(time, longitude, latitude, depth, magnitude, *labels))

    def _magnitude(self, fitting: list[dict[str, str]]) -> dict[str, str]:
        """Of a type that the user asks for; or else the preferred one; or else by type."""
        upload = self.listing.upload
        usable = [m for m in fitting if m.get("mag") and m.get("evaluationStatus") != "rejected"]
        if asked := upload.options.magnitude_types:
            if of_type := _by_type(usable, asked):
                return of_type[0]
            upload.source.warn(f"Some events have no {asked}, and keep another type of magnitude.")
        chosen = self._chosen("magnitude", _by_type(usable, USUAL_TYPES) + usable)
        preferred = chosen.get("id") == self.own.get("preferredMagnitudeID")
        self.chose_by_type |= bool(asked) or (len(usable) > 1 and not preferred)
        return chosen

    def _chosen(self, kind: str, fitting: list[dict[str, str]]) -> dict[str, str]:
        """The preferred one, or else the first of those that fit and are not rejected."""
        wanted = self.own.get(f"preferred{kind.title()}ID")
        chosen = [each for each in self.estimates[kind] if each["id"] == wanted]
        if wanted and self.estimates[kind] and not chosen:
            self.listing.upload.source.warn(f"Some preferred {kind}s are absent; another is used.")
        chosen += [each for each in fitting if each.get("evaluationStatus") != "rejected"]
        return chosen[0] if chosen else {}


def _by_type(magnitudes: list[dict[str, str]], types: str) -> list[dict[str, str]]:
    """Those of these types, in that order. Mw stands for Mww and Mwc too, after Mw itself."""
    return [
        each
        for wanted in types.lower().replace(",", " ").split()
        for fits in (str.__eq__, str.startswith)
        for each in magnitudes
        if fits(each.get("type", "").lower(), wanted)
    ]


def read(upload: CatalogUpload) -> Catalog:
    events = _Events(Listing(upload))
    walk_xml(upload.source, events.start, events.end)
    catalog = events.listing.catalog(depth_unit=1000, may_lack_origin=True)  # depths are in metres
    if events.chose_by_type and upload.source.magnitude_types:
        order = upload.options.magnitude_types or f"{USUAL_TYPES} where none is preferred"
        upload.source.warn(
            f"Magnitudes are chosen by type, in the order {order}; magnitude_types sets it. "
            + types_used(upload.source.magnitude_types)
        )
    return catalog


FORMAT = Format(
    "quakeml",
    lambda upload: root_of(upload.source) in ("quakeml", "eventparameters"),
    read,
    (*TAKES, "magnitude_types"),
)
