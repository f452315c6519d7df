"""Pydantic's errors in our words, in both languages."""

from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from cfpweb.engine.errors import InvalidValueError, Problem
from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, say


def schema_problems(error: ValidationError) -> list[Problem]:
    return [(_dotted_key(details), _cause(details)) for details in error.errors()]


def _dotted_key(details: ErrorDetails) -> str:
    return ".".join(str(step) for step in details["loc"])


def shown_value(value: object) -> str:
    if isinstance(value, str) and not value.isprintable():
        return ascii(value)[:60]
    return str(value)[:60]


def _broken_limit(context: dict[str, Any]) -> str:
    for key in ("ge", "le", "max_length"):
        if key in context:
            return plain(context[key])
    return ""


def _cause(details: ErrorDetails) -> Text:
    context = details.get("ctx", {})
    raised = context.get("error")
    if isinstance(raised, InvalidValueError):
        return raised.text
    value = shown_value(details["input"])
    limit = _broken_limit(context)
    match details["type"]:
        case "missing":
            return say("This is required.")
        case "extra_forbidden":
            return say("Unknown key “%(key)s”. Check its spelling.", key=details["loc"][-1])
        case "finite_number":
            return say("It must be a finite number, not %(value)s.", value=value)
        case "greater_than_equal" if limit == "0":
            return say("It must not be negative, but is %(value)s.", value=value)
        case "greater_than_equal":
            return say("It must be at least %(limit)s, but is %(value)s.", limit=limit, value=value)
        case "greater_than":
            return say("It must be greater than zero, but is %(value)s.", value=value)
        case "less_than_equal":
            return say("It must be at most %(limit)s, but is %(value)s.", limit=limit, value=value)
        case "literal_error":
            known = context["expected"].replace("'", "").replace(" or ", ", ")
            return say("“%(value)s” is not one of: %(known)s.", value=value, known=known)
        case "string_too_long":
            return say("The text is longer than %(limit)s characters.", limit=limit)
        case "too_long":
            return say("The list has more than %(limit)s entries.", limit=limit)
        case "too_short":
            return say("This must not be empty.")
        case "float_type" | "int_type":
            return say("It must be a number without quotation marks, not “%(value)s”.", value=value)
        case "bool_type":
            return say("It must be true or false, not “%(value)s”.", value=value)
        case "string_type" | "string_unicode":
            return say("It must be text, not “%(value)s”.", value=value)
        case "list_type":
            return say("It must be a list in [ ], not “%(value)s”.", value=value)
        case "dict_type" | "model_type":
            return say("It must be an object in { }, not “%(value)s”.", value=value)
    return Text(zh=details["msg"], en=details["msg"])
