"""What a form's lists offer. Each item says enough to be told from one of the same name."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from app.api.service import Service
from app.store import keys, resources
from app.store.access import Access
from app.store.tables import CatalogRow, FitRow, ForecastRow

OFFERED = 300  # the newest; an older one is offered when its own page links here


@dataclass(frozen=True)
class Choice:
    id: str
    name: str
    created_at: datetime
    owner: str | None
    owner_name: str | None
    start: str | None
    end: str | None
    seal: str | None  # of a forecast


def seal_of(id: str, service: Service) -> str:
    if not (hidden := Access(service.database, keys.PUBLIC).hidden(id)):
        return "public"
    return "sealed" if "sealed until" in hidden.reason else "private"


def choices(service: Service) -> dict[str, Any]:
    """With what the page's address has chosen."""
    chosen = dict(service.request.query_params)
    wanted = list(filter(resources.is_id, chosen.values()))
    with service.database.read() as session:

        def offered(table: Any, *where: Any) -> list[Choice]:
            rows = resources.newest(session, table, OFFERED, None, *where)
            rows += resources.newest(session, table, 9, None, table.id.in_(wanted), *where[:1])
            names = keys.names_of(session, (row.owner for row in rows))
            return [
                Choice(
                    row.id,
                    row.name,
                    row.created_at,
                    row.owner,
                    names.get(row.owner),
                    (period := row.job.request if table is FitRow else row.report).get("start"),
                    period.get("end"),
                    seal_of(row.id, service) if table is ForecastRow else None,
                )
                for row in dict.fromkeys(rows)
            ]

        return {
            "forecasts": offered(ForecastRow, service.access.listed(), ForecastRow.listed),
            "catalogs": offered(CatalogRow),
            "fits": offered(FitRow, FitRow.job.has(status="successful")),
            "chosen": chosen,
        }
