"""What the paper prints. These values are only ever compared with."""

import math

EXAMPLE = (8, 1.0, 3.5, 2.5)
"""Section 3.3's c, μ, λ1 and λ2."""

TABLE_1 = {
    0.0: ("0.178", "0.147"),
    0.5: ("0.234", "0.223"),
    1.0: ("0.265", "0.298"),
    1.5: ("0.285", "0.364"),
    2.0: ("0.297", "0.417"),
    2.5: ("0.305", "0.459"),
    3.0: ("0.310", "0.492"),
    math.inf: ("0.317", "0.575"),
}
"""E[W2] and Var[W2], by u."""
