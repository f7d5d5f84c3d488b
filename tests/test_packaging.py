import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent
SOURCES = ("app", "engine", "models", "resources", "samplers")
SETUPTOOLS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]


def files():
    paths = (path for folder in SOURCES for path in (ROOT / folder).rglob("[!.]*"))
    return [path for path in paths if path.is_file() and "__pycache__" not in path.parts]


def package_of(path):
    return ".".join(["tradespace", *path.parent.relative_to(ROOT).parts])


def test_every_package_is_listed():
    modules = [path for path in files() if path.suffix == ".py"]
    assert sorted(SETUPTOOLS["packages"]) == sorted({"tradespace", *map(package_of, modules)})
    assert [path for path in modules if not path.with_name("__init__.py").exists()] == []


def test_every_data_file_is_shipped():
    def is_shipped(path):
        return any(map(path.match, SETUPTOOLS["package-data"].get(package_of(path), ())))

    assert [path for path in files() if path.suffix != ".py" and not is_shipped(path)] == []
