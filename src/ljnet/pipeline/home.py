"""Where the workflow, its configs and the bundled databases are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# setup.py copies them into a wheel; an editable install uses the checkout's own.
HOME = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]


def bundled_configs() -> dict[str, Path]:
    """The configs that come with their database, by name."""
    names = sorted(path.stem for path in (HOME / "resources").iterdir())
    paths = {name: HOME / "config" / f"{name}.yaml" for name in names}
    return {name: path for name, path in paths.items() if path.is_file()}
