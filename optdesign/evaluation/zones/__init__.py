"""Plants with more than one pressure. The main and each zone are evaluated as plants of their own, and added up."""

from optdesign.evaluation.zones.zoned import evaluated

__all__ = ["evaluated"]
