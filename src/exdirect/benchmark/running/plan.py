"""The documented place of `Plan`."""

from exdirect.benchmark.plan.planner import Plan

__all__ = ["Plan"]
