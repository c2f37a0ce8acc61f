"""QuakeML. Each event gives its preferred origin and magnitude, or else the first that fit."""

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs.event_by_event import Listed, Listing
from quakescore.formats.format import CatalogUpload, Format
from quakescore.formats.xml_stream import PREFIX, root_of, walk_xml

VALUES = ("time", "longitude", "latitude", "depth", "mag")
OWN = ("type", "preferredOriginID", "preferredMagnitudeID")
MAX_ESTIMATES = 10_000


class _Events:
    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        self.prefix, self.foreign = "", 0  # the events' namespace; the depth within another one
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
                if name in ("originID", "evaluationStatus"):
                    self.estimates[kind][-1][name] = text
            case [*_, "eventParameters", "event", name] if name in OWN:
                self.own[name] = text
            case [*_, "eventParameters", "event"]:
                origin = self._chosen("origin", self.estimates["origin"])
                others = {each["id"] for each in self.estimates["origin"]} - {origin.get("id"), ""}
                own = [m for m in self.estimates["magnitude"] if m.get("originID") not in others]
                own.sort(key=lambda each: each.get("originID") != origin.get("id"))
                found = origin | {"mag": self._chosen("magnitude", own).get("mag", "")}
                time, longitude, latitude, depth, magnitude = map(found.get, VALUES)
                labels = attributes.get("publicID"), self.own.get("type")
                self.listing.add(line, Listed(time, longitude, latitude, depth, magnitude, *labels))

    def _chosen(self, kind: str, fitting: list[dict[str, str]]) -> dict[str, str]:
        """The preferred one, or else the first of those that fit and are not rejected."""
        wanted = self.own.get(f"preferred{kind.title()}ID")
        chosen = [each for each in self.estimates[kind] if each["id"] == wanted]
        if wanted and self.estimates[kind] and not chosen:
            self.listing.upload.source.warn(
                f"Some preferred {kind}s are absent; the first is used."
            )
        chosen += [each for each in fitting if each.get("evaluationStatus") != "rejected"]
        return chosen[0] if chosen else {}


def read(upload: CatalogUpload) -> Catalog:
    events = _Events(Listing(upload))
    walk_xml(upload.source, events.start, events.end)
    return events.listing.catalog(depth_unit=1000, may_lack_origin=True)  # depths are in metres


FORMAT = Format(
    "quakeml", lambda upload: root_of(upload.source) in ("quakeml", "eventparameters"), read
)
