"""Statistics of a series of readings. Every interval is a 95 % one."""

from analysis.statistics.assessment import Assessment, Outlier, assess
from analysis.statistics.checks import Normality, check_normality, find_outliers
from analysis.statistics.comparison import Ratio, Welch, ratio_of_means, welch_test
from analysis.statistics.correlated import CorrelatedMean, correlated_mean
from analysis.statistics.series import expand_counts
from analysis.statistics.summary import Summary, repeats_needed, student_t, summarize

__all__ = [
    "Assessment",
    "CorrelatedMean",
    "Normality",
    "Outlier",
    "Ratio",
    "Summary",
    "Welch",
    "assess",
    "check_normality",
    "correlated_mean",
    "expand_counts",
    "find_outliers",
    "ratio_of_means",
    "repeats_needed",
    "student_t",
    "summarize",
    "welch_test",
]
