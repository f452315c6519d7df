"""Pydantic's errors in our words, in both languages."""

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from cfpweb.engine.checks import Problem
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, say


def schema_problems(error: ValidationError) -> list[Problem]:
    return [(".".join(map(str, item["loc"])), _cause(item)) for item in error.errors()]


def _cause(item: ErrorDetails) -> Text:
    context = item.get("ctx", {})
    if isinstance(own := context.get("error"), InvalidValueError):
        return own.text
    given = item["input"]
    value = ascii(given)[:60] if isinstance(given, str) and not given.isprintable() else str(given)[:60]
    limit = next((plain(context[key]) for key in ("ge", "le", "max_length") if key in context), "")
    match item["type"]:
        case "missing":
            return say("This is required.")
        case "extra_forbidden":
            return say("Unknown key “%(key)s”. Check its spelling.", key=item["loc"][-1])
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
    return Text(zh=item["msg"], en=item["msg"])
