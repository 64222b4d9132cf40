"""Reads a book, and tries each answer that names a column or a table before it is offered."""

import copy
import warnings
from collections.abc import Callable
from typing import TypeVar

from ...errors import InputError
from ...questions import Answer, OpenQuestions, Question, is_a_list, still_open
from ..answers import Choices
from ..faults import faults_of, in_one_message
from .book import Book

T = TypeVar("T")

_MOST_CELLS = 20_000_000  # in all trials, which take a few seconds. Further answers go by names and values alone
_MOST_TRIALS = 60


def read_asking(book: Book, choices: Choices, read: Callable[[Book], T]) -> T:
    """Leaves its questions in the book. They are raised only together with what keeps the reading from its end."""
    book.begin(choices)
    try:
        instance = read(book)
    except InputError as error:
        if questions := [one for one in _tried(book, read, faults_of(error), is_whole=False) if one.answers]:
            others = [fault for fault in faults_of(error) if all(fault != one.text for one in questions)]
            raise OpenQuestions(questions, in_one_message(others)) from None
        raise
    book.questions = _tried(book, read, [], is_whole=True)
    return instance


def _tried(book: Book, read: Callable[[Book], object], known: list[str], is_whole: bool) -> list[Question]:
    trials = min(_MOST_TRIALS, _MOST_CELLS // max(1, book.cell_count()))

    def gets_further(question: Question, answer: Answer) -> bool:
        nonlocal trials
        if all(map(is_a_list, answer.settings)) or (trials := trials - 1) < 0:
            return True
        (other := copy.copy(book)).begin(book.choices.with_answers(answer.settings, are_first=True))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                read(other)
        except InputError as error:  # where the reading had not come to its end, a fault may only have been hidden
            new = [fault for fault in faults_of(error) if fault not in known]
            if any(is_whole or own in fault for fault in new for own in answer.settings.values()):
                return False
        return all(one.text != question.text for one in other.questions)

    tried = []
    for question in still_open(book.questions, book.confirmed):
        answers = [answer for answer in question.answers if gets_further(question, answer)]
        is_foreign = question.is_about_unread and all(map(is_a_list, answers[0].settings))  # none is likely
        lack = f"; the model {'may lack' if answers[1:] else 'lacks'} such a rule" * is_foreign
        tried.append(question._replace(text=question.text + lack, answers=answers))
    return tried
