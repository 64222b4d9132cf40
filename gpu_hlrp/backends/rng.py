"""Counter-based random numbers: a draw depends on its key alone, never on which thread came first."""

from .kernel import device

_WORD = 0xFFFFFFFF


@device
def mix(key: int, counter: int) -> int:
    """A random 32-bit word, which also serves as the key of further draws."""
    # Wellons's low-bias hash. Its multipliers are below 2**31, so no product leaves int64.
    word = (key + (counter & _WORD) * 0x61C88647 + 0x3C6EF372) & _WORD
    word = ((word ^ (word >> 16)) * 0x21F0AAAD) & _WORD
    word = ((word ^ (word >> 15)) * 0x735A2D97) & _WORD
    return word ^ (word >> 15)


@device
def long_word(key: int, counter: int) -> int:
    """62 random bits. It uses the next counter too."""
    return mix(key, counter) << 30 | mix(key, counter + 1) >> 2


@device
def below(key: int, counter: int, bound: int) -> int:
    """Uniform on range(bound), for a bound below 2**31."""
    return (mix(key, counter) * bound) >> 32


@device
def happens(key: int, counter: int, odds: int) -> bool:
    """`odds` comes from `odds_of`."""
    return mix(key, counter) < odds


@device
def permuted_index(key: int, index: int, count: int) -> int:
    """Entry `index` of a random permutation of range(count): a Feistel network, repeated until it lands inside."""
    bits = 1
    while 1 << 2 * bits < count:
        bits += 1
    while True:
        high, low = index >> bits, index & ((1 << bits) - 1)
        for round_ in range(4):
            high, low = low, high ^ (mix(key + round_, low) >> (32 - bits))
        index = high << bits | low
        if index < count:
            return index


def odds_of(probability: float) -> int:
    return round(probability * 2**32)


def key_of(seed: int, counter: int) -> int:
    return mix(mix(mix(seed & _WORD, seed >> 32), counter >> 32), counter)
