"""The public surface as lines of text. `python tests/public_surface.py` prints them, to be kept with each release."""

import argparse
import dataclasses
import inspect
from importlib import import_module
from pkgutil import resolve_name

import cmlnd
from cmlnd.cli.main import COMMANDS

FOLDERS = ("problem", "inequalities", "polyhedra", "solver", "io", "experiments", "plotting")
#: Classes that users get from public functions, with their modules.
RETURNED = {
    "Lifting": "polyhedra.faces.lifting",
    "Statement": "theorems.statements",
    "Condition": "theorems.statements",
    "TheoremCheck": "theorems.trial",
    "LiveSolve": "widgets.live",
    "Step": "solver.branch_and_cut.cutting_planes",
}


def objects():
    """Each public name with its object, and then each public member of a class of ours."""
    modules = [cmlnd, *(import_module(f"cmlnd.{folder}") for folder in FOLDERS)]
    found = {f"{module.__name__}.{name}": getattr(module, name) for module in modules for name in module.__all__}
    found |= {name: resolve_name(f"cmlnd.{module}:{name}") for name, module in RETURNED.items()}
    seen = set()
    for name, item in found.items():
        yield name, item
        if inspect.isclass(item) and item.__module__.startswith("cmlnd") and item not in seen:
            seen.add(item)
            ours = (base for base in item.__mro__ if base.__module__.startswith("cmlnd"))
            members = {member for base in ours for member in vars(base)}
            members |= {field.name for field in dataclasses.fields(item)} if dataclasses.is_dataclass(item) else set()
            yield from ((f"{name}.{m}", getattr(item, m, None)) for m in sorted(members) if not m.startswith("_"))


def parameters(item):
    if not callable(item) or not getattr(item, "__module__", "").startswith("cmlnd"):
        return []
    if inspect.isclass(item) and issubclass(item, Exception):
        return []
    return [p for p in inspect.signature(item).parameters.values() if p.name != "self" and not p.name.startswith("_")]


def surface():
    for name, item in objects():
        yield name
        for position, parameter in enumerate(parameters(item)):
            if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
                yield f"{name}({parameter.name}=)"
            if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.POSITIONAL_ONLY):
                yield f"{name}({parameter.name} at {position})"
            if parameter.default is not parameter.empty:
                yield f"{name}({parameter.name} optional)"
    for command in COMMANDS:
        import_module(f"cmlnd.cli.{command}").configure(parser := argparse.ArgumentParser())
        yield from _flags(f"cmlnd {command}", parser)


def _flags(command, parser):
    for action in parser._actions:
        for flag in action.option_strings:
            yield f"{command} {flag}"
            yield from (f"{command} {flag} {choice}" for choice in action.choices or ())
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from _flags(f"{command} {name}", inner)


if __name__ == "__main__":
    print("\n".join(surface()))
