"""Households and towns written out person by person, sharing no code with hhsis."""

import itertools
import random

import numpy as np


def household(pair_rate, forces, gamma, immune=()):
    """Each member's long-run chance of being infected, from all 2ⁿ states."""
    n = len(forces)
    states = np.array(list(itertools.product([0, 1], repeat=n)))
    M = np.zeros((2**n, 2**n))
    for j, state in enumerate(states):
        for person in range(n):
            infection = (forces[person] + pair_rate * state.sum()) * (
                person not in immune
            )
            rate = gamma if state[person] else infection
            M[j ^ (1 << (n - 1 - person)), j] += rate
            M[j, j] -= rate
    M[0] = 1
    return np.linalg.solve(M, np.eye(2**n)[0]) @ states


def town(homes, w, b, gamma, t_max, seed):
    """The cases of each type at t = 0, 1, ..., t_max − 1, under the pairwise rule.

    Each home is a list of its members' types, where None is an immune person of type
    0. b[i][j] is the rate at which a case of type j contacts outsiders of type i.
    """
    rng = random.Random(seed)
    people = [(h, kind) for h, home in enumerate(homes) for kind in home]
    members, of_type = [[] for _ in homes], [[], []]
    for p, (h, kind) in enumerate(people):
        members[h].append(p)
        of_type[kind or 0].append(p)
    ill = [kind is not None and rng.random() < 0.3 for _, kind in people]
    cases = [p for p in range(len(people)) if ill[p]]
    at_home = w * max(map(len, homes))
    outside = np.max(b)
    most = gamma + at_home + 2 * outside
    t, record = 0.0, []
    while len(record) < t_max:
        t += rng.expovariate(most * len(cases))
        if t > len(record):
            children = sum(people[p][1] for p in cases)
            record.append((len(cases) - children, children))
        j, u = rng.randrange(len(cases)), rng.random() * most
        (h, kind), target = people[cases[j]], None
        if u < gamma:
            ill[cases[j]] = False
            cases[j] = cases[-1]
            cases.pop()
        elif u < gamma + at_home:
            if u - gamma < w * len(members[h]):
                target = rng.choice(members[h])
        else:
            i, rest = divmod(u - gamma - at_home, outside)
            if rest < b[int(i)][kind]:
                target = rng.choice(of_type[int(i)])
        if target is not None and not ill[target] and people[target][1] is not None:
            ill[target] = True
            cases.append(target)
    return np.array(record)


def mean_and_error(x):
    """The mean of a series and its standard error, from ten batches."""
    means = np.reshape(x, (10, -1)).mean(axis=1)
    return means.mean(), means.std(ddof=1) / np.sqrt(10)
