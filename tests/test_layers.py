"""`lint-imports` sees no reverse relation, such as `study.offers`, by which a package could reach a higher one."""

import ast
import tomllib

from django.apps import apps

from cfpweb import paths


def heights():
    project = tomllib.loads((paths.PACKAGE.parent / "pyproject.toml").read_text("utf-8"))
    layers = project["tool"]["importlinter"]["contracts"][0]["layers"]
    return {name: -depth for depth, layer in enumerate(layers) for name in layer.split(" | ")}


def relations_out_of_reach(package):
    """A study's reverse relations from the packages that this one may not import."""
    height = heights()
    names = set()
    for relation in apps.get_model("studies", "Study")._meta.related_objects:
        owner = relation.related_model._meta.app_label
        if owner != package and height[owner] >= height[package]:
            names.add(relation.get_accessor_name())
    return names


def uses(source, names):
    """As an attribute of something called a study, or at the start of a query's look-up."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute) and node.attr in names:
            if ast.unparse(node.value).endswith(("study", "original", "copy")):
                yield ast.unparse(node)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith((".filter", ".exclude")):
            yield from (word.arg for word in node.keywords if word.arg and word.arg.split("__")[0] in names)


def test_the_search_finds_one():
    source = "original.offers.all(); studies.exclude(report=None); study.lines.all()"
    assert sorted(uses(source, relations_out_of_reach("studies"))) == ["original.offers", "report"]


def test_no_package_reaches_a_higher_one_through_a_study():
    found = []
    for package, height in heights().items():
        if height < heights()["accounts"]:  # Its studies are the engine's.
            continue
        names = relations_out_of_reach(package)
        for file in [*paths.PACKAGE.glob(f"{package}/**/*.py"), *paths.PACKAGE.glob(f"{package}.py")]:
            found += [f"{file.relative_to(paths.PACKAGE)}: {use}" for use in uses(file.read_text("utf-8"), names)]
    assert found == []
