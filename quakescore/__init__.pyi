# The names of `import quakescore`. Editors and `lazy_loader` both read this list.

from . import bundle as bundle
from . import client as client
from . import errors as errors
from . import figures as figures
from . import report as report
from .backtests.run import Backtest as Backtest
from .backtests.run import BacktestWarning as BacktestWarning
from .backtests.run import backtest as backtest
from .backtests.run import baseline_forecast as baseline_forecast
from .count_models.aftershocks import aftershock_forecast as aftershock_forecast
from .count_models.summing import counts as counts
from .data.catalog import Catalog as Catalog
from .data.count_distribution import CountDistribution as CountDistribution
from .data.count_forecast import CountForecast as CountForecast
from .data.count_forecast import CountRow as CountRow
from .data.event_likelihoods import EventLikelihoods as EventLikelihoods
from .data.example import example as example
from .data.extrapolation import Zone as Zone
from .data.forecast import Forecast as Forecast
from .data.grid import Grid as Grid
from .data.regions import region as region
from .data.regridding import DerivationWarning as DerivationWarning
from .data.series import Series as Series
from .data.simulated_catalogs import SimulatedCatalogs as SimulatedCatalogs
from .data.window import Window as Window
from .errors import InputError as InputError
from .evaluation import Evaluation as Evaluation
from .evaluation import evaluate as evaluate
from .experiments.ranking import compare as compare
from .experiments.weights import fit_weights as fit_weights
from .formats.fdsn import EventServiceError as EventServiceError
from .formats.fdsn import fetch_catalog as fetch_catalog
from .formats.reading import ReadWarning as ReadWarning
from .formats.reading import read_catalog as read_catalog
from .formats.reading import read_forecast as read_forecast
from .methods.branching.background_stationarity import (
    background_stationarity as background_stationarity,
)
from .methods.branching.declustering import declustering as declustering
from .methods.branching.reconstruction import reconstruction as reconstruction
from .methods.cell_residuals.deviance_residuals import deviance_residuals as deviance_residuals
from .methods.cell_residuals.pearson_residuals import pearson_residuals as pearson_residuals
from .methods.cell_residuals.raw_residuals import raw_residuals as raw_residuals
from .methods.cell_residuals.voronoi_residuals import voronoi_residuals as voronoi_residuals
from .methods.comparison.binary_t_test import binary_t_test as binary_t_test
from .methods.comparison.r_test import r_test as r_test
from .methods.comparison.score_test import score_test as score_test
from .methods.comparison.t_test import t_test as t_test
from .methods.comparison.w_test import w_test as w_test
from .methods.consistency.binary_cl_test import binary_cl_test as binary_cl_test
from .methods.consistency.binary_s_test import binary_s_test as binary_s_test
from .methods.consistency.brier import brier as brier
from .methods.consistency.cl_test import cl_test as cl_test
from .methods.consistency.count_test import count_test as count_test
from .methods.consistency.l_test import l_test as l_test
from .methods.consistency.m_test import m_test as m_test
from .methods.consistency.mll_test import mll_test as mll_test
from .methods.consistency.n_test import n_test as n_test
from .methods.consistency.pl_test import pl_test as pl_test
from .methods.consistency.resampled_m_test import resampled_m_test as resampled_m_test
from .methods.consistency.s_test import s_test as s_test
from .methods.custom.custom_test import custom_test as custom_test
from .methods.custom.simulate import simulate as simulate
from .methods.diagnosis.diagnosis import diagnosis as diagnosis
from .methods.diagnosis.hot_spots import hot_spots as hot_spots
from .methods.diagnosis.sequences import sequences as sequences
from .methods.registry import METHODS as METHODS
from .methods.residual_points.cumulative_residuals import (
    cumulative_residuals as cumulative_residuals,
)
from .methods.residual_points.rescaling import rescaling as rescaling
from .methods.residual_points.separability import separability as separability
from .methods.residual_points.super_thinning import super_thinning as super_thinning
from .methods.residual_points.superposition import superposition as superposition
from .methods.residual_points.thinning import thinning as thinning
from .methods.results import Result as Result
from .methods.second_order.autocorrelation import autocorrelation as autocorrelation
from .methods.second_order.correlation_dimension import (
    correlation_dimension as correlation_dimension,
)
from .methods.second_order.local_l import local_l as local_l
from .methods.second_order.periodogram import periodogram as periodogram
from .methods.second_order.rescaled_range import rescaled_range as rescaled_range
from .methods.second_order.ripley_l import ripley_l as ripley_l
from .methods.second_order.weighted_l import weighted_l as weighted_l
from .methods.skill.molchan import molchan as molchan
from .methods.skill.murphy import murphy as murphy
from .methods.skill.reliability import reliability as reliability
from .methods.skill.roc import roc as roc
from .methods.skill.scores import scores as scores
from .methods.studies.power import power as power
from .methods.through_time.calibration_test import calibration_test as calibration_test
from .methods.through_time.over_time import over_time as over_time
from .models.etas.fit import fit_etas as fit_etas
from .models.fit import Fit as Fit
from .models.forecasting import FitWarning as FitWarning
from .models.forecasting import forecast_from as forecast_from
from .models.kernel.fit import fit_kernel as fit_kernel
from .models.kinds import read_fit as read_fit
from .models.likelihoods import event_likelihoods as event_likelihoods
from .preparing import completeness as completeness
from .preparing import extrapolate as extrapolate
from .preparing import find_sequences as find_sequences
from .preparing import mainshocks as mainshocks
from .preparing import mend as mend
from .preparing import mix as mix
from .preparing import regrid as regrid
from .version import __version__ as __version__
