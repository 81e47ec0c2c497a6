"""Tables that several test files use."""

import numpy as np

COLORECTAL = [[51, 13, 1, 9, 3, 1, 1, 34], [17, 5, 0, 4, 1, 0, 1, 27]]
MALARIA = [41, 0, 40, 8, 5, 1, 24, 181]
CASS = [473, 29, 81, 25, 22, 46, 44, 151]
CASE_CONTROL = [540, 30, 10, 20, 12, 18, 4, 566]
ROLES = {"disease": "Biopsy", "test1": "FIT", "test2": "FOBT"}

# A true null on which the regression method rejects too often, and a sample on which it does.
CORRELATED_NULL = np.array([0.064, 0.016, 0.016, 0.004, 0.0738, 0.0162, 0.0162, 0.7938])
FALSE_ALARM = [[50, 19, 8, 5, 57, 13, 20, 620], [42, 11, 7, 3, 60, 10, 7, 568]]


def predictive_values(cells):
    """ppv1, npv1, ppv2, npv2, from their definitions."""
    s11, s10, s01, s00, r11, r10, r01, r00 = cells
    return np.array(
        [
            (s11 + s10) / (s11 + s10 + r11 + r10),
            (r01 + r00) / (r01 + r00 + s01 + s00),
            (s11 + s01) / (s11 + s01 + r11 + r01),
            (r10 + r00) / (r10 + r00 + s10 + s00),
        ]
    )
