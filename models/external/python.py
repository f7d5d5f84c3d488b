"""Models in Python files. They are evaluated in worker processes, which run the file again."""

import inspect
import pickle
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from ...engine.errors import TradespaceError, unknown
from ...engine.imports import module_file
from ...engine.model import Model, SourceFile
from .declaration import Entries, text
from .folders import Folders, digest
from .function import FunctionModel
from .function import model as declare
from .interpreter import Python, RemoteFunction, find_interpreter
from .source import Namespace, Source

Found = Model | type[Model]
Run = Callable[[Source], Namespace]
"""What gives the names in a file on a worker."""
CHOICE = "the choice of the function or of its interpreter"


def is_model(value: object) -> bool:
    return isinstance(value, Model) or (
        inspect.isclass(value) and issubclass(value, Model) and not inspect.isabstract(value)
    )


def model_in_file(path: Path, name: str) -> Found:
    """Run a Python file and return the model so called in it or, without a name, its only one."""
    source, namespace = Source.load(path)
    found = {key: value for key, value in namespace.items() if is_model(value)}
    if not found:
        raise TradespaceError(
            f"'{path}' has no model. Put @tradespace.model(...) above a function."
        )
    if not name and len(found) > 1:
        raise TradespaceError(f"'{path}' has several models. Name one: {path}:{next(iter(found))}.")
    if name and name not in found:
        raise unknown(f"model in '{path}' called", name, found)
    name = name or next(iter(found))
    if isinstance(model := found[name], FunctionModel):
        source = source.with_data(source.path.parent, model.files)
    return _made(source, name, source.path, None, Source.run, namespace)


def python_model(path: Path, document: Entries) -> Model:
    """A model file's function. What the file leaves out may come from a decorator."""
    module, name = function_named(text(document, "python"))
    home, given = path.parent, text(document, "interpreter")
    if given:
        source, namespace, run = _loaded_by(find_interpreter(home, given), home, module, name)
    else:
        source, namespace = Source.load(_file_of(module, home, module_file), home)
        functions = [k for k, v in namespace.items() if callable(v) and not inspect.isclass(v)]
        if name not in functions:
            raise unknown(f"function in '{module}' called", name, functions)
        run = Source.run
    model = _declared(path.stem, namespace[name], document)
    source = source.with_data(home if "files" in document else source.path.parent, model.files)
    made = _made(source, name, path, document, run, namespace)
    assert isinstance(made, Model)
    return made


def function_named(spec: str) -> tuple[str, str]:
    """A file or a module, and a name in it."""
    file, _, name = spec.rpartition(":")
    if not (
        (_is_file(file) or all(map(str.isidentifier, file.split(".")))) and name.isidentifier()
    ):
        raise TradespaceError(
            "'python' needs a file and a function, such as \"beam.py:beam\", or a module and a "
            'function, such as "wing.loads:lift".'
        )
    return file, name


def _is_file(module: str) -> bool:
    return module.lower().endswith(".py")


def _file_of(module: str, home: Path, find: Callable[[str, Path], Path | str | None]) -> Path:
    if found := home / Path(module).expanduser() if _is_file(module) else find(module, home):
        return Path(found)
    raise no_module(module, home)


def no_module(module: str, folder: Path) -> TradespaceError:
    return TradespaceError(
        f"There is no module '{module}' in '{folder}' or among the installed packages. "
        "Check the name, or give the path of its file."
    )


def _loaded_by(
    interpreter: Path, home: Path, module: str, name: str
) -> tuple[Source, Namespace, Run]:
    with Python(interpreter) as python:
        file = _file_of(module, home, lambda name, folder: python.ask("find", name, str(folder)))
        source = Source.find(file, home)
        about = python.load(source, name)
    if "functions" in about:
        raise unknown(f"function in '{module}' called", name, about["functions"])
    source = source.with_modules(about.pop("modules"), home)
    run = partial(_stand_in, interpreter, name, about)
    return source, run(source, in_worker=False), run


def _stand_in(
    interpreter: Path, name: str, about: dict[str, Any], source: Source, in_worker: bool = True
) -> Namespace:
    function = RemoteFunction(interpreter, source, name, about, in_worker)
    return {name: declare(**about["entries"])(function) if about["entries"] else function}


def portable(found: Found, fetch: Callable[[], Found], **members: Any) -> Found:
    """The same, but isolated, and pickled as `fetch`, which makes it again on a worker."""
    kind = found if isinstance(found, type) else type(found)

    def reduce(model: Model) -> tuple[Any, ...]:
        values = {each.name: getattr(model, each.name) for each in fields(model) if each.init}
        changed = {k: v for k, v in values.items() if found is kind or v is not getattr(found, k)}
        return _arrived, (fetch, pickle.dumps(changed))  # its classes exist only after `fetch`

    own = {"__reduce__": reduce, "__doc__": kind.__doc__, "__module__": kind.__module__}
    decided = kind.isolated not in (Model.isolated, FunctionModel.isolated)
    members |= own | ({} if decided else {"isolated": True})
    subclass: Any = type(kind.__name__, (kind,), members)
    if found is kind:
        return subclass
    copy = object.__new__(subclass)
    vars(copy).update(vars(found))
    return copy


def _arrived(fetch: Callable[[], Found], pickled: bytes) -> Model:
    found = fetch()
    values = pickle.loads(pickled)
    if isinstance(found, type):
        return found(**values)
    return replace(found, **values) if values else found


def _declared(name: str, function: Any, document: Entries) -> FunctionModel:
    if isinstance(function, FunctionModel):
        return FunctionModel(name, function.function, {**function.entries, **document})
    return FunctionModel(name, function, document)


def _made(
    source: Source,
    name: str,
    path: Path,
    document: Entries | None,
    run: Run,
    namespace: Namespace | None = None,
) -> Found:
    """Without the `namespace` of the file as it was first run, this is a worker."""
    placed = source if namespace else source.as_loaded()
    importer = placed.importer()
    found = (namespace or run(placed))[name]
    found = found if document is None else _declared(path.stem, found, document)
    kind: Any = found if isinstance(found, type) else type(found)

    def revision_sources(model: Model) -> Mapping[str, SourceFile]:
        usual = kind.revision_sources in (Model.revision_sources, FunctionModel.revision_sources)
        own = {} if usual else kind.revision_sources
        own = own.__get__(model) if hasattr(own, "__get__") else own
        chosen = f"{name} {(document or {}).get('interpreter', '')}".encode()
        return {**source.revision_sources, CHOICE: SourceFile(chosen), **own}

    def evaluate(model: Model, inputs: Any) -> Any:
        if not namespace and source.as_loaded().root != placed.root:
            return pickle.loads(pickle.dumps(model)).evaluate(inputs)
        with importer.active() if namespace else placed.entered(importer):
            return kind.evaluate(model, inputs)

    def details(model: Model, design: Any) -> Any:
        with placed.entered(importer):
            return kind.details(model, design)

    members = {"revision_sources": property(revision_sources), "evaluate": evaluate}
    if getattr(found, "has_figures", kind.details is not Model.details):
        members["details"] = details
    found = portable(found, partial(_made, source, name, path, document, run), **members)
    if isinstance(found, FunctionModel) and found.folders:
        version = digest(source.files, name, found.inputs)
        found.folders = Folders(path.parent, path.stem, version)
    return found
