"""Streams with known causes, made without the package's own simulators."""

import numpy as np

from cascade_nb.core.cascades import Cascades


def stream(trains, length, tick=None):
    """One recording, from an array of times for each node."""
    node, time = np.repeat(np.arange(len(trains)), [len(train) for train in trains]), np.concatenate(trains)
    seen = (time >= 0) & (time < length)
    time = time[seen] if tick is None else np.floor(time[seen] / tick) * tick
    events = np.zeros(seen.sum(), int), node[seen], time
    return Cascades.from_codes(range(len(trains)), [0], *events, window=length, discrete=False, repeats=True)


def steady(rng, n_nodes, length, rate=1.0):
    return [rng.uniform(0, length, rng.poisson(rate * length * rng.uniform(0.4, 1.6))) for _ in range(n_nodes)]


def modulated(rng, n_nodes, length, shape):
    """Poisson events at the rate 4 * shape(node, times), where the shape is at most 1."""
    trains = steady(rng, n_nodes, length, 4.0)
    return [times[rng.random(len(times)) < shape(node, times)] for node, times in enumerate(trains)]


def spread(rng, trains, edges, strength, delays):
    """Add all descendants along the edges. `delays(edge, count)` draws delays."""
    every, fresh = list(trains), trains
    while any(len(times) for times in fresh):
        born = [[np.zeros(0)] for _ in trains]
        for i, j in edges:
            parents = np.repeat(fresh[i], rng.poisson(strength, len(fresh[i])))
            born[j].append(parents + delays((i, j), len(parents)))
        fresh = [np.concatenate(parts) for parts in born]
        every = [np.concatenate(pair) for pair in zip(every, fresh, strict=True)]
    return every


def random_edges(rng, n_nodes, count):
    pairs = [(i, j) for i in range(n_nodes) for j in range(n_nodes) if i != j]
    return [pairs[k] for k in rng.choice(len(pairs), count, replace=False)]


def bursts(rng, n_nodes, length, groups, width, size=1.5, once=False):
    """Each group has hidden bursts, in which a member fires about `size` times, or at most `once`."""
    trains = steady(rng, n_nodes, length, 0.5)
    for group in groups:
        onsets = rng.uniform(0, length, int(length / max(5, 10 * width)))
        for node in group:
            mean = size * rng.uniform(0.4, 1.6)
            joined = np.repeat(onsets, rng.random(len(onsets)) < mean / 3 if once else rng.poisson(mean, len(onsets)))
            trains[node] = np.append(trains[node], joined + rng.exponential(width, len(joined)))
    return trains


def drift(rng, n_nodes, length):
    levels = np.exp(rng.normal(size=(n_nodes, 12)).cumsum(axis=1) / 2)
    levels /= levels.max(axis=1, keepdims=True)
    return modulated(rng, n_nodes, length, lambda j, t: np.interp(t, np.linspace(0, length, 12), levels[j]))


def rhythms(rng, n_nodes, length, period=24.0):
    """Each node has its own time of day."""
    phase = rng.random(n_nodes)
    return modulated(rng, n_nodes, length, lambda j, t: np.exp(3 * np.cos(2 * np.pi * (t / period - phase[j])) - 3))


def gaps(rng, n_nodes, length):
    switches = np.sort(rng.uniform(0, length, 12))
    return modulated(rng, n_nodes, length, lambda _, t: np.searchsorted(switches, t) % 2 / 2)


def states(rng, n_nodes, length, n_groups=2):
    """Each group wakes and sleeps as one."""
    switches = [np.sort(rng.uniform(0, length, int(2 * length))) for _ in range(n_groups)]
    return modulated(rng, n_nodes, length, lambda j, t: 0.05 + 0.9 * (np.searchsorted(switches[j % n_groups], t) % 2))


def regular(rng, n_nodes, length):
    """Long refractory times, of about the same length for all."""
    return [rng.gamma(50, 1 / 50, int(1.2 * length)).cumsum() for _ in range(n_nodes)]


def bursting(rng, n_nodes, length):
    loops = [(node, node) for node in range(n_nodes)]
    return spread(rng, steady(rng, n_nodes, length, 0.2), loops, 0.8, lambda _, count: rng.exponential(0.02, count))


def storms(rng, n_nodes, length):
    """Each node has a few storms of its own, of very different sizes and lengths."""

    def storm():
        return rng.uniform(0, length) + rng.random(int(10 ** rng.uniform(0.5, 2.5))) * 10 ** rng.uniform(-1, 1)

    return [np.concatenate([times, *(storm() for _ in range(6))]) for times in steady(rng, n_nodes, length, 0.05)]


NO_EDGES = {
    "steady": steady,
    "slow bursts": lambda rng, n, length: bursts(rng, n, length, [range(n)], 2.0, size=15),
    "fast bursts": lambda rng, n, length: bursts(rng, n, length, [range(n)], 0.01),
    "groups": lambda rng, n, length: bursts(rng, n, length, np.array_split(range(n), 3), 0.05),
    "weak groups": lambda rng, n, length: bursts(rng, n, length, np.array_split(range(n), 3), 0.05, size=0.2),
    "overlapping groups": lambda rng, n, length: bursts(
        rng, n, length, [rng.permutation(n)[:6] for _ in range(5)], 0.02
    ),
    "synchrony": lambda rng, n, length: bursts(rng, n, length, np.array_split(range(n), 2), 0.002, once=True),
    "drift": drift,
    "rhythms": rhythms,
    "gaps": gaps,
    "states": states,
    "regular": regular,
    "bursting": bursting,
    "storms": storms,
}


def inhibit(rng, trains, edges, start, stop, depth):
    """Remove the share `depth` of each target's events that follow one of its source's by `start` to `stop`."""
    trains = [np.sort(times) for times in trains]
    for i, j in edges:
        covered = np.searchsorted(trains[i], trains[j] - start) > np.searchsorted(trains[i], trains[j] - stop)
        trains[j] = trains[j][~covered | (rng.random(len(covered)) > depth)]
    return trains
