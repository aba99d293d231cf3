"""Prints the seconds that NumPy takes for a float16 product or LU of order n, with every operation rounded."""
import sys
import time

import numpy as np

work, n = sys.argv[1], int(sys.argv[2])
rng = np.random.default_rng(1)
a, b = (rng.standard_normal((n, n)).astype(np.float16) for _ in range(2))
start = time.perf_counter()
if work == "product":
    c = np.zeros_like(a)
    for k in range(n):
        c += np.outer(a[:, k], b[k])
else:
    for k in range(n):
        p = k + np.argmax(np.abs(a[k:, k]))
        a[[k, p]] = a[[p, k]]
        a[k + 1:, k] /= a[k, k]
        a[k + 1:, k + 1:] -= np.outer(a[k + 1:, k], a[k, k + 1:])
print(time.perf_counter() - start)
