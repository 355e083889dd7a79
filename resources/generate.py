"""Writes the three generated examples beside this file. Run it after changing a generator."""

from pathlib import Path

import numpy as np
import pandas as pd

from ljnet import formats, synthetic

HERE = Path(__file__).parent

if __name__ == "__main__":
    for name, network in (("five-state", synthetic.five_state()), ("motor", synthetic.motor())):
        arcs = {
            "tail": network.ids[network.tail],
            "head": network.ids[network.head],
            "exponent": network.exponent,
            "prefactor": np.exp(network.log_prefactor),
        }
        pd.DataFrame(arcs).to_csv(HERE / f"{name}.csv", index=False, float_format="%.15g")
    formats.write_network(synthetic.landscape(1000), HERE / "synthetic")
