"""A local FDSN event service over synthetic events, with the habits and faults of real ones."""

import threading
import time
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

KNOWN = {"starttime", "endtime", "format"} | {
    side + name for side in ("min", "max") for name in ("magnitude", "longitude", "latitude")
}
# Every eight hours, so that slices end exactly on events; every third a fraction later.
EVENTS = [
    (
        f"e{i}",
        datetime(2020, 1, 1) + timedelta(hours=8 * i, seconds=0.25 * (i % 3 == 2)),
        (175 + i % 10 + 180) % 360 - 180,
        4 + i % 4 / 2,
    )
    for i in range(300)
]


def as_csv(events):
    rows = (f"{t.isoformat()}Z,-20,{lon},10,{m},{name},earthquake\n" for name, t, lon, m in events)
    return "time,latitude,longitude,depth,mag,id,type\n" + "".join(rows)


def as_quakeml(events):
    def value(name, content):
        return f"<{name}><value>{content}</value></{name}>"

    body = "".join(
        f'<event publicID="{name}"><type>earthquake</type><origin>{value("time", t.isoformat())}'
        f"{value('latitude', -20)}{value('longitude', lon)}{value('depth', 10_000)}</origin>"
        f"<magnitude>{value('mag', m)}</magnitude></event>"
        for name, t, lon, m in events
    )
    return f"<quakeml><eventParameters>{body}</eventParameters></quakeml>"


class EventServer(ThreadingHTTPServer):
    def __init__(self, limit=50, counts=True, cuts_at=None, loses=(), script=(), **habits):
        super().__init__(("127.0.0.1", 0), Handler)
        self.limit, self.counts, self.cuts_at, self.loses = limit, counts, cuts_at, loses
        self.count_fails, self.slow_from = habits.get("count_fails"), habits.get("slow_from", 999)
        self.order, self.shifts = (
            habits.get("order", lambda e: -e[1].timestamp()),
            habits.get("shifts"),
        )
        self.events = habits.get("events", EVENTS)
        self.script, self.asked = list(script), []  # replies to give first; times of the requests
        self.url = f"http://127.0.0.1:{self.server_port}/fdsnws/event/1"
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def answer(self, method, query):
        if self.script:
            return self.script.pop(0)
        if set(query) - KNOWN or "starttime" not in query:
            return 400, "Unknown parameter", {}
        start, end = (datetime.fromisoformat(query[key][:19]) for key in ("starttime", "endtime"))
        west, east = float(query.get("minlongitude", -180)), float(query.get("maxlongitude", 180))
        if max(abs(west), abs(east)) > 180:
            return 400, "A longitude is out of range", {}
        turn = (lambda lon: lon % 360) if self.shifts else (lambda lon: lon)  # as GeoNet does
        west = turn(west) if "minlongitude" in query else -999
        east = turn(east) if "maxlongitude" in query else 999
        found = [
            (name, t, lon, m)
            for name, t, lon, m in sorted(self.events, key=self.order)
            if start <= t <= end and m >= float(query.get("minmagnitude", 0))
            if west <= turn(lon) <= east
        ]
        if method == "count" and self.count_fails:
            return self.count_fails
        if method == "count":
            return (200, str(len(found)), {}) if self.counts else (404, "", {})
        if len(found) >= self.slow_from:
            return 504, "Gateway Timeout", {}
        if len(found) > self.limit:
            return (
                (400, "matching events exceeds search limit", {}) if self.counts else (413, "", {})
            )
        found = [event for event in found if event[0] not in self.loses][: self.cuts_at]
        if query["format"] == "xml":
            return (200, as_quakeml(found), {}) if found else (204, "", {})
        return 200, as_csv(found), {}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        self.server.asked.append(time.monotonic())
        status, text, headers = self.server.answer(
            url.path.split("/")[-1], dict(parse_qsl(url.query))
        )
        self.send_response(status)
        for name, value in ({"Content-Length": len(text)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *_):
        pass
