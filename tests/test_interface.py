"""The promised interface: exported names with their arguments, and commands with their flags."""

import ast
import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import click
import pytest

from aligner.cli.main import cli

PACKAGES = ("aligner", "index", "seeddesign", "seeddesign.lossless", "seeddesign.lossy")
PROMISED = Path(__file__).with_name("interface.txt")


def arguments(function):
    parameters = inspect.signature(function).parameters.values()
    plain = [
        parameter.replace(annotation=parameter.empty) for parameter in parameters if parameter.name != "self"
    ]
    # A default that is an object may gain fields, so only plain ones are promised by value.
    simple = (int, float, str, type(None), type)
    return inspect.Signature(
        [each if isinstance(each.default, simple) else each.replace(default=...) for each in plain]
    )


def describe_class(name, kind):
    if issubclass(kind, Exception):
        yield f"{name} is {kind.__base__.__name__}"
        return
    yield f"{name}{arguments(kind)}"
    fields = {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    for attribute, member in vars(kind).items():
        if attribute[0] != "_" and attribute not in {*fields, *getattr(kind, "_fields", ())}:
            called = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
            if not called or getattr(kind, attribute).__module__.startswith(PACKAGES):
                yield f"{name}.{attribute}{arguments(getattr(kind, attribute)) if called else ''}"


def commands(group=cli, path="sureseed"):
    yield path, group
    for name in group.list_commands(None) if isinstance(group, click.Group) else ():
        yield from commands(group.get_command(None, name), f"{path} {name}")


def interface():
    for package in map(importlib.import_module, PACKAGES):
        for export in dir(package):
            name, value = f"{package.__name__}.{export}", getattr(package, export)
            yield from (
                describe_class(name, value) if inspect.isclass(value) else [f"{name}{arguments(value)}"]
            )
    for path, command in commands():
        yield " ".join(
            [path, *(each.make_metavar(None) for each in command.params if isinstance(each, click.Argument))]
        )
        for option in command.params:
            if isinstance(option, click.Option):
                choices = "|".join(map(str, getattr(option.type, "choices", ())))
                yield f"{path} {' '.join(option.opts + option.secondary_opts)} {choices}".rstrip()


def extends(line, earlier):
    """Whether it only adds optional arguments or choices to the earlier form."""
    if not earlier.endswith(")"):
        return line.startswith((f"{earlier}|", f"{earlier} ["))
    head, tail = re.fullmatch(r"(.*?)((?:, \*\*\w+)?\))", earlier).groups()
    added = line.removeprefix(f"{head}, ").removesuffix(tail)
    fits = line.startswith(f"{head}, ") and line.endswith(tail)
    return fits and all("=" in each or each == "*" for each in added.split(", "))


def test_the_interface_is_the_promised_one():
    """To add to it: python -m tests.test_interface"""
    present, promised = set(interface()), set(PROMISED.read_text().splitlines())
    assert present - promised == set()
    assert [old for old in promised - present if not any(extends(line, old) for line in present)] == []


def test_the_commands_import_only_exported_names():
    inner = []
    for path in (PROMISED.parents[1] / "aligner" / "cli").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom | ast.Import):
                modules = (
                    [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]
                )
                ours = [name for name in modules if name.split(".")[0] in PACKAGES]
                inner += [
                    name for name in ours if name not in PACKAGES and not name.startswith("aligner.cli")
                ]
    assert inner == []


def test_only_optional_additions_keep_a_promise():
    assert extends("f(a, *, b=1, c=2, **options)", "f(a, *, b=1, **options)")
    assert not extends("f(a, b)", "f(a)") and not extends("f(b=1, a=2)", "f(a=2)")


@pytest.mark.parametrize(
    ("path", "command"), list(commands()), ids=lambda value: value if isinstance(value, str) else ""
)
def test_help_has_an_example_and_explains_every_option(path, command):
    text = command.get_help(click.Context(command, **cli.context_settings))
    assert "Example" in text and path in " ".join(text.split())
    assert [each.name for each in command.params if isinstance(each, click.Option) and not each.help] == []


def test_help_shows_defaults_and_imports_nothing_heavy(sureseed):
    assert "[default: 4]" in " ".join(sureseed("map", "--help").stdout.split())
    for words in (["--help"], ["seed", "--help"]):
        imported = re.findall(
            r"\| +(\w+)$", sureseed(*words, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr, re.MULTILINE
        )
        assert "click" in imported and not {"numpy", "numba", "llvmlite", "rich", "pysam"} & set(imported)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("sureseed ma", "map"), ("sureseed seed des", "design"), ("sureseed map --interl", "--interleaved")],
)
def test_shell_completion(sureseed, typed, offered):
    settings = {
        "_SURESEED_COMPLETE": "bash_complete",
        "COMP_WORDS": typed,
        "COMP_CWORD": str(typed.count(" ")),
    }
    assert sureseed(env=settings).stdout.split() == [f"plain,{offered}"]


if __name__ == "__main__":
    lines = {*interface(), *PROMISED.read_text().splitlines()}
    PROMISED.write_text("".join(f"{line}\n" for line in sorted(lines)))
