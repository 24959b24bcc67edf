"""The figures that Rees (1984) and Mukerji print for India, with scanning damage repaired.

The tables have the form that a user's would have. Rees's model schedules are those of Coale and
Demeny's North life tables, and the fertility of India in 1972 and the United Kingdom in 1975.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from numeric.arithmetic import Array

REGIONS = ["All India", "Andhra Pradesh", "Kerala", "Uttar Pradesh", "Rest of India"]

# Table 7, by schedule and sex: females at levels 13 and 21, and males at 14 and 23.
EXPECTANCIES = np.array([[50.0, 49.1], [70.0, 71.6]])
SURVIVAL = np.array([
    [[.86486, .92878, .97125, .97860, .97558, .97148, .96714, .96235, .95727,
      .95235, .94345, .92638, .89706, .84825, .77469, .67498, .41680],
     [.86165, .93471, .97392, .97958, .97265, .96704, .96515, .96174, .95539,
      .94617, .93214, .91193, .88077, .83102, .75634, .65266, .40199]],
    [[.96292, .98894, .99490, .99478, .99275, .99098, .98979, .98839, .98524,
      .98092, .97383, .96339, .94592, .91294, .85865, .77536, .50883],
     [.97468, .99472, .99685, .99564, .99273, .99132, .99075, .98957, .98733,
      .98312, .97430, .96231, .94323, .90936, .85809, .77851, .51240]],
])  # fmt: skip
WIDTH, OLDEST = 5, 75

# Table 8: births per thousand women a year, from 15-19 to 45-49.
TOTAL_FERTILITIES = np.array([5.387, 1.822])
FERTILITY = np.array(
    [[87.5, 261.9, 275.5, 215.4, 141.7, 74.0, 21.3], [36.8, 116.5, 124.9, 59.8, 20.9, 5.2, 0.3]]
)
FERTILE_EDGES = np.arange(15, 55, 5)

CENSUSES = {
    "region": REGIONS,
    "1971-04-01": [548_160, 43_503, 21_347, 88_341, 394_969],
    "1981-03-01": [683_782, 53_404, 25_403, 110_858, 494_117],
}

# Figure 4: India by sex and age in 1980, and each region by sex in 1981, in millions.
_AGES = np.array([
    [45.318, 42.576, 39.585, 34.589, 29.240, 24.565, 21.138, 18.319,
     15.661, 13.035, 10.441, 8.295, 6.341, 4.612, 3.187, 3.186],
    [47.757, 45.285, 41.955, 37.354, 31.483, 25.921, 22.007, 19.192,
     16.823, 14.591, 12.188, 9.716, 7.279, 5.116, 3.331, 3.330],
])  # fmt: skip
# The printed totals, though the females above add up to 320.088.
_ALL_AGES = np.array([[320.268], [343.328]])
_SEXES = np.array(
    [[330.463, 26.368, 12.915, 52.077, 239.103], [353.347, 27.036, 12.488, 58.781, 255.042]]
)


def survival_as_typed() -> Array:
    """Table 7 as Rees's program has it, with digits transposed in two male rates."""
    typed = SURVIVAL.copy()
    typed[0, 1, [7, 13]] = 0.96714, 0.83012
    return typed


def by_age() -> dict[str, Any]:
    """The populations from which Figures 6 to 8 start, on 1 January 1981."""
    earlier, later = np.array(CENSUSES["1971-04-01"]) / 1000, _SEXES.sum(axis=0)
    # Between the censuses of 1 April 1971 and 1 March 1981, with the gap as Rees counts it.
    start = earlier * (later / earlier) ** (9.75 / (10 - 31 / 365))
    females, males = (start * _SEXES / later)[..., None] * (_AGES / _ALL_AGES)[:, None]
    return {
        "region": np.repeat(REGIONS, _AGES.shape[1]).tolist(),
        "age": list(range(0, OLDEST + 1, WIDTH)) * len(REGIONS),
        "females": females.ravel(),
        "males": males.ravel(),
    }


def vital_rates(as_printed: bool) -> dict[str, Any]:
    """Figure 3's starting populations and Table 6, from which the program departs in one rate."""
    return {
        "region": REGIONS,
        "population": [679.989, 53.129, 25.292, 110.224, 491.34],
        "birth_rate": [33.3, 33.2, 26.4, 40.3, 32.1],
        "death_rate": [14.5, 14.9 if as_printed else 14.0, 7.5, 20.0, 13.7],
    }


# Each region against India: life expectancy of females and of males, and total fertility.
_RATIOS = ((1, 1, 1), (0.97, 0.92, 1), (1.22, 1.17, 0.79), (0.85, 1.02, 1.21), (1.07, 1, 0.96))
# 1 January 1981 is counted as the end of 1980, since Rees names each period by its last year.
SETTINGS: dict[str, dict[str, Any]] = {
    "components": {
        "start": 1980,
        "rates_year": 1977,
        "undercount": 10,
        "birth_decline": 0.405,
        "death_decline": 0.305,
        "birth_floor": 12,
        "death_floor": 7,
    },
    "cohort": {
        "start": 1980,
        "srb": 0.515 / 0.485,
        "e0_gain": 0.2,
        "tfr_decline": 0.06,
        "regions": {
            region: {"e0": [51 * females, 52 * males], "tfr": 4.54 * fertility}
            for region, (females, males, fertility) in zip(REGIONS, _RATIOS, strict=True)
        },
    },
}

# Mukerji's Tables 1, 2, 5 and 7.
TOTAL_1981 = 685_184_692
ZERO_GROWTH = 2051
STATES = {
    "region": ["Andhra Pradesh", "Rest of India"],
    "1951": [31_115_259, 329_972_832],
    "1961": [35_983_447, 403_251_324],
    "1971": [43_502_708, 504_656_944],
}
AGES_1971 = {
    "age": list(range(0, 65, 5)),
    "1971": [
        79_559_516, 82_007_472, 68_767_834, 47_468_232, 43_101_354, 40_820_450, 36_188_417,
        32_898_303, 28_287_984, 22_884_783, 20_530_924, 12_828_389, 32_815_996,
    ],
}  # fmt: skip
# The counts by age of 1951 and 1961 are not printed, but the first estimates made from them are.
YOUNG_SHARES = np.array([0.010969, 0.014899]) / 0.101614
TOTALS = {
    "year": list(range(1901, 1991, 10)),
    "population": [238_396, 252_093, 251_321, 278_977, 318_660, 361_088, 439_235, 548_160, 685_185],
}
