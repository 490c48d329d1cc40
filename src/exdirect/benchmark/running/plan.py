"""The documented place of `Plan`."""

from exdirect.benchmark.plan.study import Plan

__all__ = ["Plan"]
