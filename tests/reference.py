"""Exact posterior means that were computed apart from this project, by enumeration."""

PRIOR = {"mu": "gamma(2,1)", "beta": "gamma(2,2)"}


def five(infectors):
    """The five cases A to E. `infectors` has a letter for each of B to E, or ? for a blank."""
    return list(
        zip("ABCDE", [0, 0.3, 0.7, 1.2, 2.5], [None, *(i if i != "?" else None for i in infectors)], strict=True)
    )


# name: (infectors, keywords, means, edge probabilities)
CASES = {
    "tree known": (
        "AABA",
        {},
        {"mu": 2.0052, "beta": 0.7108, "alpha": 1.4552},
        {"AD": 0.5077, "BC": 0.5132, "BE": 0.3082, "CD": 0.4225, "CE": 0.2812, "DE": 0.3103},
    ),
    "gamma fixed": (
        "AABA",
        {"gamma": 0.5},
        {"mu": 2.0126, "beta": 0.7096, "alpha": 1.4554},
        {"AD": 0.4681, "BC": 0.5097, "BE": 0.3081, "CD": 0.4405, "CE": 0.3034, "DE": 0.3291},
    ),
    "gamma free": (
        "AABA",
        {"gamma": "free"},
        {"mu": 2.0169, "beta": 0.7088, "alpha": 1.4562, "gamma": 0.4952},
        {"AD": 0.4717, "BC": 0.5115, "BE": 0.3093, "CD": 0.4416, "CE": 0.3037, "DE": 0.3297},
    ),
    "tree unknown": (
        "????",
        {},
        {"mu": 1.7642, "beta": 0.8449, "alpha": 1.5647},
        {
            "AB": 1.0,
            "AC": 0.6606,
            "AD": 0.5231,
            "AE": 0.3411,
            "BC": 0.7809,
            "BD": 0.6315,
            "BE": 0.4292,
            "CD": 0.6226,
            "CE": 0.4342,
            "DE": 0.4606,
        },
    ),
    "one infector unknown": (
        "AA?A",
        {},
        {"mu": 1.7574, "beta": 0.7524, "alpha": 1.4057},
        {"AD": 0.7206, "BC": 0.4058, "BD": 0.4659, "BE": 0.2189, "CD": 0.5418, "CE": 0.2491, "DE": 0.2576},
    ),
    "network partly known": (
        "AABA",
        {"known": {("B", "C"): 1, ("D", "E"): 0}},
        {"mu": 2.0281, "beta": 0.7166, "alpha": 1.5376},
        {"AD": 0.4652, "BE": 0.2709, "CD": 0.4696, "CE": 0.2607},
    ),
    "published formulas": (
        "AABA",
        {"likelihood": "published"},
        {"mu": 1.1486, "beta": 0.8592, "alpha": 1.2886},
        {"AD": 0.142, "BC": 0.1738, "BE": 0.0696, "CD": 0.1543, "CE": 0.0806, "DE": 0.0958},
    ),
}
ROUNDING = 0.00005


def expected(name):
    _, _, means, edges = CASES[name]
    return {
        key: (value, ROUNDING) for key, value in (means | {("edge", *pair): p for pair, p in edges.items()}).items()
    }
