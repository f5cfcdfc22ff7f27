"""Small finite fields, and Reed-Solomon codes over them."""

import itertools

import numpy as np

from .._util.checks import Array


def field(order: int) -> tuple[Array, Array]:
    """The addition and multiplication tables of GF(order).

    An element's base-p digits are a polynomial's coefficients. The modulus is the first whose
    table has no zero divisors.
    """
    prime = next(p for p in range(2, order + 1) if order % p == 0)
    degree = round(np.log(order) / np.log(prime))
    if prime**degree != order:
        raise ValueError(f"q must be a prime or a power of one, such as 3, 4 or 8, not {order}")
    places = prime ** np.arange(degree)
    digits = np.arange(order)[:, None] // places % prime
    for modulus in digits:
        shifted = [digits]
        for _ in range(degree - 1):
            last = shifted[-1]
            shifted.append(np.pad(last[:, :-1], ((0, 0), (1, 0))) - last[:, -1:] * modulus)
        product = np.einsum("ai,ibd->abd", digits, shifted) % prime @ places
        if product[1:, 1:].all():
            break
    return (digits[:, None] + digits) % prime @ places, product


def reed_solomon(order: int, dimension: int, length: int) -> Array:
    """All order^dimension words, as rows, from the first columns of Chege's (15).

    Successive messages differ by one in one symbol.
    """
    add, multiply = field(order)
    generator = np.ones((dimension, order + 1), int)
    for row in range(1, dimension):
        generator[row, :order] = multiply[generator[row - 1, :order], np.arange(order)]
    generator[:-1, order] = 0
    messages = np.array(list(itertools.product(range(order), repeat=dimension)))
    for place in range(1, dimension):
        backwards = messages[:, :place].sum(1) % 2 == 1
        messages[backwards, place] = order - 1 - messages[backwards, place]
    words = np.zeros((len(messages), length), int)
    for symbols, row in zip(messages.T, generator[:, :length], strict=True):
        words = add[words, multiply[symbols[:, None], row]]
    return words
