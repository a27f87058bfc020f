"""Measuring stored runs, and judging them against theory and acceptance limits."""

from analysis.compare.study import EVALUATORS, Evaluator, evaluate_runs
from analysis.compare.verdict import judge

__all__ = ["EVALUATORS", "Evaluator", "evaluate_runs", "judge"]
