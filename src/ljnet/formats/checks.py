"""Things in a database that give a result, but that the user should hear of."""

from ljnet.network import AnyNetwork


def component_warnings(whole: AnyNetwork, component: AnyNetwork) -> list[str]:
    """What ``whole.largest_component()`` left out, as sentences for the user."""
    lost = whole.size - component.size
    return [f"{lost} states lie outside the largest component."] if lost else []
