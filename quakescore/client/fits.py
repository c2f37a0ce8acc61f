"""Fits on the service, and forecasts from them."""

from typing import Literal, Unpack

from quakescore.client.connection import File, Ref, Resource, ServiceError, id_of
from quakescore.client.uploads import Uploads
from quakescore.keywords import AnyFitKeywords, ForecastingKeywords
from quakescore.models.etas.fit import EtasOptions
from quakescore.models.fit import Fit
from quakescore.models.forecasting import ForecastingOptions
from quakescore.models.kernel.fit import KernelOptions
from quakescore.models.kinds import read_fit
from quakescore.support.docstrings import with_options


class Fits(Uploads):
    def _succeeded(self, job: Resource, progress: bool) -> Resource:
        done = self.wait(job, progress=progress)
        if done.status != "successful":
            raise ServiceError((done.error or {}).get("detail", "it was cancelled"), done.error)
        return done

    @with_options(KernelOptions, EtasOptions)
    def fit(
        self,
        catalog: Ref,
        *,
        model: Literal["etas", "kernel"] = "etas",
        progress: bool = True,
        **options: Unpack[AnyFitKeywords],
    ) -> Resource:
        """Fit a model, and wait for it. Each model takes only its own options."""
        body = {"catalog_id": id_of(catalog), "model": model, **options}
        return self._succeeded(self.create("fits", body), progress)

    def upload_fit(self, fit: File | Fit, catalog: Ref) -> Resource:
        """Store a fit that was made elsewhere. The events of `catalog` trigger by default."""
        return self._upload("fits/uploads", fit, {"catalog_id": id_of(catalog)})

    def model(self, fit: Resource) -> Fit:
        """A finished fit, for use without the service."""
        return read_fit(self.download(fit, ".json"))

    @with_options(ForecastingOptions)
    def forecast_from(
        self,
        fit: Ref,
        *,
        catalog_id: Ref | None = None,
        grid_of: Ref | None = None,
        progress: bool = True,
        **options: Unpack[ForecastingKeywords],
    ) -> Resource:
        """Make a forecast from a fit, and wait for it. The events of `catalog_id` trigger."""
        body = {"catalog_id": catalog_id, "grid_of": grid_of, **options}
        job = self._succeeded(self.create(f"fits/{id_of(fit)}/forecasts", body), progress)
        return self.get(f"forecasts/{job.forecast_id}")
