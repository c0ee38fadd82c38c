"""The cases that come with the package, and the reference fronts of the small ones."""

from pathlib import Path

FOLDER = Path(__file__).parent / "cases"


def bundled_cases() -> list[str]:
    """Their names, by family and size."""

    def natural(name: str) -> tuple[str, int]:
        family, _, size = name.rpartition("-")
        return (family, int(size)) if size.isdigit() else (name, 0)

    return sorted((path.stem for path in FOLDER.glob("*.json")), key=natural)


def bundled_file(name: str) -> Path | None:
    """A bundled file by its name, such as `paper-4.front.csv`. A case needs no `.json`."""
    files = {path.name: path for path in FOLDER.iterdir()}
    return files.get(f"{name.lower()}.json") or files.get(name.lower())
