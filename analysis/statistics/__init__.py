"""Statistics of series of readings and of designed experiments. Every interval is a 95 % one."""

from analysis.statistics.assessment import Assessment, Outlier, assess
from analysis.statistics.checks import Normality, check_normality, find_outliers
from analysis.statistics.comparison import Ratio, Welch, ratio_of_means, welch_test
from analysis.statistics.correlated import CorrelatedMean, correlated_mean
from analysis.statistics.designs import Coding, central_composite, full_grid, star_arm
from analysis.statistics.series import expand_counts
from analysis.statistics.summary import Summary, repeats_needed, summarize
from analysis.statistics.surface import Surface, fit_surface
from analysis.statistics.surface_model import natural_coefficients

__all__ = [
    "Assessment",
    "Coding",
    "CorrelatedMean",
    "Normality",
    "Outlier",
    "Ratio",
    "Summary",
    "Surface",
    "Welch",
    "assess",
    "central_composite",
    "check_normality",
    "correlated_mean",
    "expand_counts",
    "find_outliers",
    "fit_surface",
    "full_grid",
    "natural_coefficients",
    "ratio_of_means",
    "repeats_needed",
    "star_arm",
    "summarize",
    "welch_test",
]
