"""Puts an input's open questions to the user, if there is one at a terminal."""

import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from rich.prompt import Confirm, FloatPrompt, IntPrompt
from rich.text import Text

from ..errors import InputError, printable
from ..io.answers import file_beside, keep_answers
from ..questions import Answer, OpenQuestions, Question, merged

T = TypeVar("T")

_waits: list[float] = []


def waited() -> float:
    """The seconds that have gone into questions, and that no time limit counts."""
    return sum(_waits)


def asking(attempt: Callable[[Mapping[str, str]], T], path: Path) -> T:
    """Repeats the attempt with the answers so far. An answer may bring up further questions."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        return attempt({})
    answers: dict[str, Answer] = {}  # by question
    try:
        while True:
            began = time.perf_counter()
            try:
                return attempt(merged(*(answer.settings for answer in reversed(answers.values()))))
            except OpenQuestions as error:
                if not (fresh := [one for one in error.questions if one.text not in answers]):
                    raise
                for question in fresh:
                    if (answer := _answer_to(question)) is None:
                        raise
                    answers[question.text] = answer
            _waits.append(time.perf_counter() - began)
    finally:
        if answers:
            _offer_to_keep(list(answers.values()), file_beside(path))


def _answer_to(question: Question) -> Answer | None:
    """None if the user would rather mend the input. There is no default, since a guess is what we must not make."""
    print(f"\n{printable(question.text)}")
    for number, answer in enumerate(question.answers, 1):
        print(f"  {number}. {printable(answer.meaning)}{' ...' * answer.is_example}")
    print("  0. stop, so that I can change the input")
    try:
        choices = list(map(str, range(len(question.answers) + 1)))
        if not (number := IntPrompt.ask("Which", choices=choices, show_choices=False)):
            return None
        if not (answer := question.answers[number - 1]).is_example:
            return answer
        return answer._replace(settings={key: f"{FloatPrompt.ask(Text(key)):.15g}" for key in answer.settings})
    except EOFError:
        return None


def _offer_to_keep(answers: list[Answer], file: Path) -> None:
    began = time.perf_counter()
    try:
        if Confirm.ask(Text(f"\nKeep the answers for later runs, in {printable(str(file))}?"), default=True):
            keep_answers(file, answers)
    except EOFError:
        pass
    except InputError as error:
        print(f"warning: the answers are not kept: {printable(str(error))}", file=sys.stderr)
    _waits.append(time.perf_counter() - began)
