"""Plain float64 references, written for clarity and sharing nothing with the product."""

import itertools

import numpy as np
from scipy.special import logsumexp


def labels(size):
    width = size.bit_length() - 1
    return (np.arange(size)[:, None] >> np.arange(width)[::-1]) & 1


def faded(codewords, blocks, gains):
    """(blocks, J, K, M)"""
    if gains is None:
        return np.broadcast_to(codewords, (blocks, *codewords.shape))
    return codewords * (gains if gains.ndim == 3 else gains[:, None])[..., None]


def bit_llrs(beliefs, add=logsumexp):
    bits = labels(beliefs.shape[-1]).T
    return np.stack(
        [add(beliefs[..., b == 0], -1) - add(beliefs[..., b == 1], -1) for b in bits], -1
    )


def symbol_priors(priors, shape):
    return np.zeros(shape) if priors is None else -priors @ labels(shape[-1]).T


def mpa(
    codewords, y, n0, gains=None, priors=None, *, iterations, algorithm="mpa", schedule="flooding"
):
    """Message passing in the log domain, over every symbol."""
    add = logsumexp if algorithm == "mpa" else np.max
    users, resources, size = codewords.shape
    points = faded(codewords, len(y), gains)
    prior = symbol_priors(priors, (len(y), users, size))
    to_user = np.zeros((len(y), users, resources, size))

    def along(values, axis, degree):
        return values.reshape(len(y), *[size if i == axis else 1 for i in range(degree)])

    for _ in range(iterations):
        known = to_user if schedule == "serial" else to_user.copy()
        for k in range(resources):
            own = [j for j in range(users) if codewords[j, k].any()]
            column = (-1,) + (1,) * len(own)
            total = sum(along(points[:, j, k], i, len(own)) for i, j in enumerate(own))
            metric = -(abs(y[:, k].reshape(column) - total) ** 2) / np.reshape(n0, column)
            told = [prior[:, j] + np.delete(known[:, j], k, axis=1).sum(1) for j in own]
            for i, j in enumerate(own):
                others = [other for other in range(len(own)) if other != i]
                joint = metric + sum(along(told[other], other, len(own)) for other in others)
                message = add(np.moveaxis(joint, i + 1, 1).reshape(len(y), size, -1), -1)
                to_user[:, j, k] = message - message.max(-1, keepdims=True)
    return bit_llrs(prior + to_user.sum(2), add) - (0 if priors is None else priors)


def exact(codewords, y, n0, gains=None, priors=None):
    """Extrinsic LLRs from the posterior over all M^J blocks."""
    users, _, size = codewords.shape
    symbols = np.array(list(itertools.product(range(size), repeat=users)))
    points = faded(codewords, len(y), gains)
    prior = symbol_priors(priors, (len(y), users, size))
    total = sum(points[:, j][:, :, symbols[:, j]] for j in range(users))
    metric = -(abs(y[..., None] - total) ** 2).sum(1) / np.reshape(n0, (-1, 1))
    metric += sum(prior[:, j, symbols[:, j]] for j in range(users))
    beliefs = [[logsumexp(metric[:, column == m], -1) for m in range(size)] for column in symbols.T]
    return bit_llrs(np.moveaxis(beliefs, -1, 0)) - (0 if priors is None else priors)
