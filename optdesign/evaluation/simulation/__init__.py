"""Pressure and power through time. Written apart from the steady part-load formulas, so that each checks the other."""

from optdesign.evaluation.simulation.result import Simulation, simulate

__all__ = ["Simulation", "simulate"]
