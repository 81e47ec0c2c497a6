"""Simulation of the tests, and the planning of studies, on the same core as `compare`."""

from ._paper.reproduce import Reproduction, reproduce
from ._paper.simulate import Simulation, simulate
from ._planning.plan import Plan
from ._planning.sizes import power, sample_size
from ._scenario import Scenario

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
