"""The `cfpweb` command. Each subcommand imports only what it needs."""

import argparse
import io
import json
import os
import sys
from pathlib import Path

from cfpweb import __version__
from cfpweb.interpreter import collect_less_often, with_room_for_calls
from cfpweb.reports import pango
from cfpweb.reports.formats import FORMATS

REFUSED = 2


class _UnreadableTableError(Exception):
    def __init__(self, lines: list[str]) -> None:
        self.lines = lines


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def _add_address(command: argparse.ArgumentParser) -> None:
    command.add_argument("--port", type=_port, default=8000, help="default 8000; 0 takes any free port")
    command.add_argument("--host", default="127.0.0.1", help="the address to listen on; default 127.0.0.1")


def _add_study(command: argparse.ArgumentParser, *, language: str) -> None:
    command.add_argument("study", type=Path, metavar="STUDY.json")
    command.add_argument("--lang", choices=["zh", "en"], default=language, help=f"default {language}")
    command.add_argument("--seed", type=int, default=0, help="of the Monte Carlo draws; default 0")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("cfpweb", description="Product carbon footprint studies and reports.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    _add_address(commands.add_parser("demo", help="run the site with made-up studies and logins"))
    _add_address(commands.add_parser("serve", help="run the site"))
    worker = commands.add_parser("worker", help="run a Celery worker on REDIS_URL")
    worker.add_argument("--concurrency", type=int, default=2, help="jobs at once; default 2")
    worker.add_argument("--ping", action="store_true", help="only ask whether a worker on this host answers")
    backup = commands.add_parser(
        "backup", help="save the database and the files in one archive; the site can keep running"
    )
    backup.add_argument("file", type=Path, metavar="FILE.zip")
    restore = commands.add_parser("restore", help="load such an archive into an empty installation")
    restore.add_argument("file", type=Path, metavar="FILE.zip")
    commands.add_parser("audit", help="recalculate every issued report, and list any that differ")
    commands.add_parser("doctor", help="check the installation, and say how to mend what is wrong")
    commands.add_parser("manage", help="run one of Django's commands")

    table = commands.add_parser("read-table", help="read the rows of an xlsx, xls, ods, csv or tsv file")
    table.add_argument("file", type=Path, metavar="FILE")
    table.add_argument("--json", action="store_true", help="print them as JSON, with what was skipped")
    table.add_argument("--answer", action="append", default=[], metavar="KEY=VALUE", help="answer one of its questions")
    table.add_argument("--lang", choices=["zh", "en"], default="en")
    calc = commands.add_parser("calc", help="calculate a study file")
    calc.add_argument("--json", action="store_true", help="print the whole result")
    calc.add_argument("--draws", type=int, help="add a Monte Carlo analysis with this many draws")
    _add_study(calc, language="en")
    report = commands.add_parser("report", help="render a study file's report")
    report.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help=".pdf, .docx or .xlsx")
    _add_study(report, language="zh")
    return parser


def _report_format(options: argparse.Namespace) -> str:
    return options.output.suffix[1:].lower()


def _options(arguments: list[str]) -> argparse.Namespace:
    if arguments[:1] == ["manage"]:  # Django reads the rest.
        return argparse.Namespace(command="manage", arguments=arguments[1:])
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.command == "report" and _report_format(options) not in FORMATS:
        parser.error("the output's name must end in .pdf, .docx or .xlsx")
    return options


def _calc(options: argparse.Namespace) -> None:
    from cfpweb.engine import calculate, read_study
    from cfpweb.engine.summary import summary

    study = read_study(options.study.read_bytes())
    result = calculate(study, options.lang, draws=options.draws, seed=options.seed)
    if options.json:
        document = result.model_dump()
        if result.uncertainty is None:
            del document["uncertainty"]
        print(json.dumps(document, indent=1))  # ASCII, so that it survives any console's encoding.
    else:
        print(summary(study, result, options.lang))


def _report(options: argparse.Namespace) -> None:
    from cfpweb.engine import calculate, read_study
    from cfpweb.engine.text import say
    from cfpweb.engine.uncertainty import REPORT_DRAWS
    from cfpweb.presentation import start_without_database
    from cfpweb.reports.files import render_report

    study = read_study(options.study.read_bytes())
    result = calculate(study, draws=REPORT_DRAWS, seed=options.seed)
    start_without_database()
    options.output.write_bytes(render_report(study, result, _report_format(options), options.lang))
    if result.draft:
        note = say("The report is marked as a draft. `cfpweb calc` lists the findings that keep it one.")
        print(note.pick(options.lang), file=sys.stderr)


def _read_table(options: argparse.Namespace) -> None:
    from cfpweb.engine.errors import InvalidValueError
    from cfpweb.tabular.grid import MAX_MB
    from cfpweb.tabular.printing import printed, problem_lines
    from cfpweb.tabular.reading import read_table

    answers = {}
    for pair in options.answer:
        key, _equals, answer = pair.partition("=")
        answers[key] = answer
    try:
        with options.file.open("rb") as file:
            reading = read_table(file.read(MAX_MB * 2**20 + 1), answers)
    except InvalidValueError as error:
        raise _UnreadableTableError([error.text.pick(options.lang)]) from error
    if reading.problems:
        raise _UnreadableTableError(problem_lines(reading, options.lang))
    result = printed(reading, options.lang)
    if options.json:
        print(json.dumps(result, indent=1, default=str))
    else:
        print("\n".join(f"{row['name']}\t{row['amount']:.15g}\t{row['unit']}" for row in result["rows"]))


_FILE_COMMANDS = {"calc": _calc, "report": _report, "read-table": _read_table}


def _explanation(error: OSError) -> str:
    if error.filename:
        return f"{error.filename}: {error.strerror}"
    if pango.is_its_absence(error):
        return pango.HELP
    return str(error)


def _on_a_file(options: argparse.Namespace) -> int:
    from cfpweb.engine import StudyError

    try:
        _FILE_COMMANDS[options.command](options)
    except _UnreadableTableError as error:
        print("\n".join(f"{options.file}: {line}" for line in error.lines), file=sys.stderr)
    except StudyError as error:
        print("\n".join(f"{options.study}: {fault.describe(options.lang)}" for fault in error.faults), file=sys.stderr)
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        print(_explanation(error), file=sys.stderr)
    else:
        return 0
    return REFUSED


@with_room_for_calls
def main(arguments: list[str] | None = None) -> int:
    collect_less_often()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options = _options(sys.argv[1:] if arguments is None else arguments)
    if options.command in _FILE_COMMANDS:
        return _on_a_file(options)

    from cfpweb.operations import commands, startup

    try:
        return commands.run(options)
    except startup.RefusalError as error:
        print(error, file=sys.stderr)
        return REFUSED
