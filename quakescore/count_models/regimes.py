"""Aftershock productivity and decay by tectonic regime, as the USGS uses them.

From Page et al. (2016) and, for California, Hardebeck et al. (2019). Everywhere b is 1.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Regime:
    a: float
    sigma0: float
    sigma1: float
    p: float
    c: float  # days

    def sigma(self, mainshock_magnitude: float) -> float:
        """Of a, from one sequence to the next."""
        return float((self.sigma0**2 + self.sigma1**2 / 10 ** max(mainshock_magnitude, 6)) ** 0.5)


USUAL = "ANSR-SHALCON"
REGIMES = {
    "ANSR-ABSLDEC": Regime(-2.29, 0.49, 560, 1.01, 0.018),
    "ANSR-ABSLOCB": Regime(-2.82, 0.49, 890, 0.64, 0.018),
    "ANSR-ABSLSHC": Regime(-2.85, 0.49, 800, 1.06, 0.018),
    "ANSR-DEEPCON": Regime(-2.13, 0.49, 250, 0.98, 0.018),
    "ANSR-HOTSPOT": Regime(-3.0, 0.49, 680, 1.12, 0.018),
    "ANSR-OCEANBD": Regime(-3.19, 0.49, 500, 1.08, 0.018),
    "ANSR-SHALCON": Regime(-2.42, 0.49, 570, 0.98, 0.018),
    "SCR-GENERIC": Regime(-2.85, 0.49, 870, 0.73, 0.018),
    "SOR-GENERIC": Regime(-3.04, 0.49, 650, 0.97, 0.018),
    "SZ-GENERIC": Regime(-2.47, 0.49, 570, 0.88, 0.018),
    "SZ-INLBACK": Regime(-2.43, 0.49, 640, 0.86, 0.018),
    "SZ-ONSHORE": Regime(-2.34, 0.49, 500, 0.81, 0.018),
    "SZ-OUTERTR": Regime(-2.42, 0.49, 540, 0.92, 0.018),
    "SCR-ABVSLAB": Regime(-2.85, 0.49, 870, 0.73, 0.018),
    "SOR-ABVSLAB": Regime(-3.04, 0.49, 650, 0.97, 0.018),
    "CAL-SCSN": Regime(-2.3, 0.5, 0, 0.83, 0.0033),
    "CAL-NCSS": Regime(-2.64, 0.48, 0, 0.96, 0.012),
    "CAL-MENDOCINO": Regime(-3.18, 0.47, 0, 1.15, 0.05),
    "CAL-HYDROTHERMAL": Regime(-1.79, 0.29, 0, 0.94, 0.026),
}
