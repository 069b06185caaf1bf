"""Distributed multi-level lot-sizing: solve instances, run studies, and write mediators and agents.

The work is done by the programs `cacm-harness` and `cacm-analysis`, which this package calls.
docs/python.md is its manual, and docs/own-mediator.md that of `Mediator` and `Agent`.
"""

from ._agent import Agent, ItemCosts, ItemTimes, Offer, Resource
from ._diagnostics import DoubtWarning, Error
from ._mediator import AgreedPlan, BudgetSpent, Change, Mediator, Negotiation, Terms, borda_maximin
from ._protocol import Item, Plant, Structure
from ._results import read_results
from ._solve import Load, Lot, Result, Verdict, check, solve
from ._study import Progress, report, run_study

__all__ = [
    "Agent",
    "AgreedPlan",
    "BudgetSpent",
    "Change",
    "DoubtWarning",
    "Error",
    "Item",
    "ItemCosts",
    "ItemTimes",
    "Load",
    "Lot",
    "Mediator",
    "Negotiation",
    "Offer",
    "Plant",
    "Progress",
    "Resource",
    "Result",
    "Structure",
    "Terms",
    "Verdict",
    "borda_maximin",
    "check",
    "read_results",
    "report",
    "run_study",
    "solve",
]
