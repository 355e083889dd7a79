from ljnet.arrays import Floats
from ljnet.spectral._panels import Panels

def factorise(
    panels: Panels, backward: Floats | None, forward: Floats, excess: Floats
) -> tuple[Floats, Floats, Floats, float]: ...
