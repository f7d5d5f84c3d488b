"""`tradespace models`"""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...engine.errors import TradespaceError
from . import options
from .console import json_value, prints_to_stderr, say_notes, show, show_json, show_table

if TYPE_CHECKING:
    from ...engine.model import Model
    from ...engine.variable import Variable


def models(
    model: Annotated[str | None, typer.Argument(metavar="[MODEL]", help=options.MODEL_HELP)] = None,
    settings: options.Settings = None,
    as_json: options.Json = False,
    as_toml: Annotated[bool, typer.Option("--toml", help="Print a model file to edit.")] = False,
) -> None:
    """List the models and presets, or describe one model."""
    from ...models import model_names, named_model

    if as_toml:
        from ...models import built_in
        from ...models.modelfile import model_file_text

        if not model:
            raise TradespaceError("--toml needs a model, such as flyby:neptune. Name one.")
        text = model_file_text(model, built_in(model, options.pairs("--set", settings)))
        return typer.echo(text.encode(), nl=False)
    if model:
        study = options.open_model(model, settings)
        assert study.model is not None
        say_notes(study.notes)
        return show_json(_details(study.model)) if as_json else _show_model(study.model)
    listing: list[dict[str, Any]] = []
    for name in model_names():
        try:
            with prints_to_stderr():
                listing.append(_outline(named_model(name)) | {"name": name})
        except TradespaceError as error:
            say_notes([str(error)])
    if as_json:
        return show_json({"models": listing})
    rows = []
    for each in listing:
        rows.append((each["name"], each["summary"]))
        rows += [(f"{each['name']}:{p['name']}", p["summary"]) for p in each["presets"]]
    return show_table(("Model", "What it is"), rows)


def _outline(kind: "Model | type[Model]") -> dict[str, Any]:
    from ...engine.settings import summary_of

    return {
        "name": kind.name,
        "summary": summary_of(kind),
        "presets": [
            {"name": name, "title": preset.title, "summary": preset.summary}
            for name, preset in kind.presets().items()
        ],
    }


def _details(model: "Model") -> dict[str, Any]:
    from ...engine.settings import settings_of

    def described(variable: "Variable") -> dict[str, Any]:
        return {key: getattr(variable, key) for key in ("name", "kind", "unit", "description")}

    def sampled(variable: "Variable") -> dict[str, Any]:
        numbers = zip(("default", "min", "max"), (variable.default, *variable.bounds), strict=True)
        domain = {key: json_value(variable, value) for key, value in numbers}
        return domain | {
            "step": variable.step or None,
            "levels": variable.levels,
            "distribution": variable.distribution,
        }

    return _outline(model) | {
        "inputs": [described(variable) | sampled(variable) for variable in model.inputs],
        "outputs": [described(variable) for variable in model.outputs],
        "settings": [
            {key: getattr(setting, key) for key in ("name", "value", "choices", "unit", "help")}
            for setting in settings_of(model)
        ],
        "preferences": dict(model.preferences),
        "constraints": list(model.constraints),
    }


def _show_model(model: "Model") -> None:
    from ...engine.settings import Document, settings_of
    from ...engine.variable import DAY, Kind

    def domain(variable: "Variable") -> str:
        step = (
            f"{variable.step / DAY:g} days" if variable.kind is Kind.DATE else f"{variable.step:g}"
        )
        ends = " to ".join(dict.fromkeys(map(variable.format, variable.bounds)))
        return ", ".join(variable.levels) or ends + f" by {step}" * bool(variable.step)

    def goal(variable: "Variable") -> str:
        weight = model.preferences.get(variable.name, 0)
        return "minimise" if weight < 0 else "maximise" if weight > 0 else ""

    outline = _outline(model)
    show(f"{model.name}: {outline['summary']}".removesuffix(": "))
    if model.by_hand:
        show("It is evaluated by hand. Use propose and add.")
    if outline["presets"]:
        show(f"Presets: {', '.join(preset['name'] for preset in outline['presets'])}")
    if model.constraints:
        show(f"Constraints: {', '.join(model.constraints)}")
    show_table(
        ("Input", "Unit", "Range", "Default", "Meaning"),
        [(v.name, v.unit, domain(v), v.format(v.default), v.description) for v in model.inputs],
    )
    show_table(
        ("Output", "Unit", "Preference", "Meaning"),
        [(v.name, v.unit, goal(v), v.description) for v in model.outputs],
    )
    show_table(
        ("Setting", "Value", "Choices", "Meaning"),
        [
            (
                s.name,
                "see --toml"
                if s.type is Document
                else f"{s.text} {s.unit * (s.value is not None)}",
                ", ".join(s.choices),
                s.help,
            )
            for s in settings_of(model)
        ],
    )
