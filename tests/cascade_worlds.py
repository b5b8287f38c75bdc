"""Cascades with common causes, and no edges unless they are given."""

import numpy as np
import pandas as pd

import cascade_nb as cn
from cascade_nb.core.cascades import Cascades
from cascade_nb.core.timing import from_events

OVERLAPPING = [range(16), range(12, 28), range(24, 40)]


def events_of(times):
    """Cascades from a table with a row for each, and infinity for never."""
    events = np.nonzero(np.isfinite(times))
    return from_events(*events, times[events])


def popularity(rng, steps, drift):
    """Cascades and nodes that differ in pace, while the pace of all may drift with the date."""
    start = rng.integers(0, 200, (200, 1)) if drift else np.zeros((200, 1))
    dates = np.arange(0, 240, 0.05)
    passed = np.cumsum(np.exp(drift * np.sin(dates / 10))) * 0.05
    needed = rng.exponential(size=(200, 40)) / np.outer(rng.lognormal(0, 1, 200), rng.lognormal(-2.5, 1, 40))
    time = np.interp(np.interp(start, dates, passed) + needed, passed, dates, right=np.inf)
    time = np.ceil(time) if steps else time
    return events_of(np.where(time - start <= 30, time, np.inf))


def overlapping_groups(rng):
    """Each cascade appeals to one of three groups, which share some members."""
    liked = np.array([np.isin(range(40), group) for group in OVERLAPPING])[rng.integers(3, size=500)]
    joins = rng.random(liked.shape) < np.where(liked, 0.45, 0.02)
    return events_of(np.where(joins, rng.exponential(5, liked.shape), np.inf))


def hours_of_the_day(rng):
    """Each node acts at its own hour."""
    start, hour = rng.uniform(0, 300 * 24, (400, 1)), np.linspace(0, 24, 30, endpoint=False)
    hours = start + (hour + rng.normal(0, 1, (400, 30)) - start) % 24
    cascade, node = np.nonzero(rng.random(hours.shape) < 0.3)
    time = pd.Timestamp("2020-01-01") + pd.to_timedelta(hours[cascade, node], "h")
    return cn.read(pd.DataFrame({"cascade": cascade, "node": node, "time": time}))


def hidden_sources(rng, lagged):
    """Four sources with five followers each among 24 nodes."""
    times = rng.exponential(300, (800, 24))
    for _ in range(4):
        members = rng.choice(24, 5, replace=False)
        pulse = np.where(rng.random((800, 1)) < 0.2, rng.uniform(0, 10, (800, 1)), np.inf)
        delays = rng.lognormal(rng.uniform(-1, 1, 5), 0.4, (800, 5)) if lagged else rng.exponential(1, (800, 5))
        times[:, members] = np.minimum(times[:, members], np.where(rng.random((800, 5)) < 0.6, pulse + delays, np.inf))
    return events_of(np.where(times < 25, times, np.inf))


def small_tastes(rng):
    """Eight groups of four, each of which adopts at a speed of its own in each cascade."""
    steps = rng.geometric(rng.uniform(0.03, 0.4, (300, 8)).repeat(4, axis=1))
    return Cascades.from_step_matrix(np.where(steps <= 40, steps, np.nan))


def regulars(rng, posters, answerers, count):
    """Some nodes answer whoever starts a cascade, each after a lag of its own."""
    times = np.full((count, posters + answerers), np.inf)
    times[np.arange(count), rng.integers(posters, size=count)] = 0
    lags = rng.lognormal(rng.uniform(0, 2, answerers), 0.5, (count, answerers))
    times[:, posters:] = np.where(rng.random(lags.shape) < 0.3, lags, np.inf)
    return events_of(times)


def circles(rng, size, edges=()):
    """Cascades that each draw on one circle of 600 nodes, and that then spread along any edges given."""
    times = np.full((30_000 // size, 600), np.inf)
    members = size * rng.integers(600 // size, size=(len(times), 1)) + np.arange(size)
    ages = np.where(rng.random(members.shape) < 0.4, rng.exponential(3, members.shape), np.inf)
    np.put_along_axis(times, members, ages, axis=1)
    for source, target in edges:
        passed = np.where(rng.random(len(times)) < 0.4, times[:, source] + rng.exponential(1, len(times)), np.inf)
        times[:, target] = np.minimum(times[:, target], passed)
    return events_of(times + rng.uniform(0, 1000, (len(times), 1)))
