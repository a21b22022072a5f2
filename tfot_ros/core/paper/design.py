"""The paper's design formulas: what a choice of settings means for latency and false alarms."""

from __future__ import annotations

import math


def start_size_range(order: int, window: int, detection_probability: float) -> tuple[int, int]:
    """Least and greatest sensible T_s: gamma + 1 <= T_s <= T p_D."""
    return order + 1, math.floor(window * detection_probability + 1e-9)


def clear_probability(area_share: float, clutter_rate: float) -> float:
    """Chance that no clutter point of a scan falls in this share of the region.

    p_r = (1 - p_1)^r_c, with r_c in points a scan.
    """
    return float((1 - area_share) ** clutter_rate)


def clutter_bound(area_share: float, confidence: float) -> float:
    """Most clutter points a scan that leave this share clear: r_c <= log(p_r) / log(1 - p_1)."""
    return math.log(confidence) / math.log1p(-area_share) if area_share < 1 else 0.0


def false_alarm_probability(start_size: int, window: int, clear: float) -> float:
    """Chance that clutter alone forms a cluster about a given point.

    p_FA = sum over t = T_s..T of C(T, t) (1 - p_r)^t p_r^(T - t), with p_r = ``clear``.
    """
    return sum(
        math.comb(window, hits) * (1 - clear) ** hits * clear ** (window - hits)
        for hits in range(start_size, window + 1)
    )


def gate_probability(gate: float, dimensions: int) -> float:
    """Chance that Gaussian noise stays within ``gate`` deviations: P(D / 2, tau^2 / 2).

    P is the regularised lower incomplete gamma function.
    """
    from scipy.special import gammainc

    return float(gammainc(dimensions / 2, gate**2 / 2))


def link_probability(gate: float, dimensions: int) -> float:
    """Chance that two detections of a standing target lie within ``gate`` of each other.

    Their difference has twice the covariance of either, which the paper's Appendix B leaves out.
    """
    return gate_probability(gate / math.sqrt(2), dimensions)


def unimodal_gate_bound(gate: float, dimensions: int) -> float:
    """Least gate probability for any unimodal noise: 1 - 4 D / (9 tau^2)."""
    return max(0.0, 1 - 4 * dimensions / (9 * gate**2))
