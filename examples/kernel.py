"""NumPy's float32 product, for `roundoff probe`.

    roundoff probe matmul --precision fp32 -- python3 examples/kernel.py {a} {b} {result}
    roundoff probe matmul --precision fp32 --serve -- python3 examples/kernel.py

The second form starts Python once, which matters when the import is PyTorch.
"""
import json
import sys

import numpy as np


def multiply(a, b, result):
    np.save(result, np.load(a).astype(np.float32) @ np.load(b).astype(np.float32))


if len(sys.argv) > 1:
    multiply(*sys.argv[1:])
else:
    for line in sys.stdin:
        multiply(**json.loads(line))
        print("done", flush=True)
