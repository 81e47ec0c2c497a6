"""Simulation of the tests, and the planning of studies, on the same core as `compare`."""

from ._plan import Plan
from ._planning import power, sample_size
from ._reproduce import Reproduction, reproduce
from ._scenario import Scenario
from ._simulate import Simulation, simulate

__all__ = [
    "Plan",
    "Reproduction",
    "Scenario",
    "Simulation",
    "power",
    "reproduce",
    "sample_size",
    "simulate",
]
