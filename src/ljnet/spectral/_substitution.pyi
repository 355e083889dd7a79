from ljnet.arrays import Floats
from ljnet.spectral._panels import Panels

def solve(panels: Panels, lower: Floats, upper: Floats, pivot: Floats, vector: Floats) -> None: ...
def differences(
    panels: Panels, factor: Floats, pivot: Floats, excess: Floats, side: Floats, solution: Floats
) -> Floats: ...
