"""QuakeML. Each event gives its preferred origin and magnitude, or else its first."""

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs.event_by_event import Listed, Listing
from quakescore.formats.format import CatalogUpload, Format
from quakescore.formats.xml_and_json import root_of, walk_xml

VALUES = ("time", "longitude", "latitude", "depth", "mag")
OWN = ("type", "preferredOriginID", "preferredMagnitudeID")
MAX_ESTIMATES = 10_000


class _Events:
    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        self.own: dict[str, str] = {}
        self.estimates: dict[str, list[dict[str, str]]] = {}

    def start(self, names: list[str], attributes: dict[str, str], _: str, line: int) -> None:
        if names[-2:] == ["eventParameters", "event"]:
            self.own, self.estimates = {}, {"origin": [], "magnitude": []}
        elif names[-3:-1] == ["eventParameters", "event"] and names[-1] in self.estimates:
            self.estimates[names[-1]].append({"id": attributes.get("publicID", "").strip()})
            if len(self.estimates[names[-1]]) > MAX_ESTIMATES:
                raise InputError(f"the event has too many of {names[-1]}", line)

    def end(self, names: list[str], attributes: dict[str, str], text: str, line: int) -> None:
        match names[-5:]:
            case ["eventParameters", "event", "origin" | "magnitude" as kind, name, "value"]:
                if name in VALUES:
                    self.estimates[kind][-1][name] = text
            case [*_, "eventParameters", "event", name] if name in OWN:
                self.own[name] = text
            case [*_, "eventParameters", "event"]:
                found = self._preferred("origin") | {
                    "mag": self._preferred("magnitude").get("mag", "")
                }
                time, longitude, latitude, depth, magnitude = map(found.get, VALUES)
                labels = attributes.get("publicID"), self.own.get("type")
                self.listing.add(line, Listed(time, longitude, latitude, depth, magnitude, *labels))

    def _preferred(self, kind: str) -> dict[str, str]:
        wanted = self.own.get(f"preferred{kind.title()}ID")
        estimates = self.estimates[kind]
        chosen = [each for each in estimates if each["id"] == wanted]
        if wanted and estimates and not chosen:
            self.listing.upload.source.warn(
                f"Some preferred {kind}s are absent; the first is used."
            )
        return (chosen or estimates or [{}])[0]


def read(upload: CatalogUpload) -> Catalog:
    events = _Events(Listing(upload))
    walk_xml(upload.source, events.start, events.end)
    return events.listing.catalog(depth_unit=1000, may_lack_origin=True)  # depths are in metres


FORMAT = Format(
    "quakeml", lambda upload: root_of(upload.source) in ("quakeml", "eventparameters"), read
)
