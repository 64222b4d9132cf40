"""What only the author of an instance can tell, and the settings that answer it."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from .errors import InputError, counted

CONFIRM = "settings.confirm"
IGNORE_UNREAD = "columns.unread=ignore"
_MOST_SHOWN = 40


class Answer(NamedTuple):
    meaning: str
    settings: Mapping[str, str]  # as in a command
    is_example: bool = False  # the user is to put in a number of their own

    @classmethod
    def confirming(cls, meaning: str, *topics: str) -> "Answer":
        return cls(meaning, {CONFIRM: ",".join(topics)})

    def __str__(self) -> str:
        words = (f"{key}={value}" for key, value in self.settings.items())
        typed = " ".join(word if word.replace("_", "").translate(_PLAIN).isalnum() else f'"{word}"' for word in words)
        return f"{self.meaning}{', say' * self.is_example}: {typed}"


_PLAIN = str.maketrans("", "", ".,=-")


class Question(NamedTuple):
    text: str
    answers: Sequence[Answer]  # the likeliest first
    may_wait: bool = False  # the instance is whole without an answer, so only a search needs one
    is_about_unread: bool = False


class OpenQuestions(InputError):
    """Its message lists them, with the file of answers that would settle them all."""

    def __init__(self, questions: Sequence[Question], faults: str = "", source: str = "", file: Path | None = None):
        super().__init__(questions, faults, source, file)
        self.questions, self.faults, self.source, self.file = questions, faults, source, file

    def __str__(self) -> str:
        count = f"{counted(len(self.questions), 'question')} must be answered before a plan can be trusted:"
        lines = [self.source + self.faults, f"Also, {count}"] if self.faults else [self.source + count]
        for number, question in enumerate(self.questions[:_MOST_SHOWN], 1):
            lines += [f"  {number}. {question.text}", *(f"     - {answer}" for answer in question.answers)]
        lines += [f"  and {len(self.questions) - _MOST_SHOWN} more"] * (len(self.questions) > _MOST_SHOWN)
        if any(question.is_about_unread for question in self.questions):
            lines.append(f"To plan without all that is not read, give {IGNORE_UNREAD}.")
        if self.file and (first := [question.answers[0] for question in self.questions if question.answers]):
            how = "add these lines to" if self.file.exists() else "save these lines as"
            lines += [f"To give the first answer to each, for every run, {how} {self.file}\n", as_yaml(first)]
        return "\n".join(lines).rstrip()


def as_yaml(answers: Iterable[Answer]) -> str:
    """Each is an item of a list, so that later ones can be added at the end."""
    import yaml  # not before it is needed, since --help loads this module

    return "".join(
        f"# {' '.join(answer.meaning.split())}\n"
        + yaml.safe_dump([dict(answer.settings)], allow_unicode=True, sort_keys=False, width=1 << 30)
        for answer in answers
    )


def is_a_list(key: str) -> bool:
    """Whether a setting's values add up, where another's first holds."""
    return key.rpartition(".")[2] in ("ignore", "confirm")


def merged(*settings: Mapping[str, str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for key, value in (item for own in settings for item in own.items()):
        found[key] = f"{found[key]},{value}" if key in found and is_a_list(key) else found.get(key, value)
    return found


def is_among(name: str, names: str) -> bool:
    """In a list with commas between, though a name may have some too."""
    one, every = (",".join(" ".join(part.casefold().split()) for part in text.split(",")) for text in (name, names))
    return f",{one}," in f",{every},"


def still_open(questions: Iterable[Question], confirmed: str) -> list[Question]:
    """Without those that are confirmed, and those that an earlier one may settle."""

    def is_confirmed(answer: Answer) -> bool:
        return CONFIRM in answer.settings and all(
            is_among(one, confirmed) for one in answer.settings[CONFIRM].split(",")
        )

    def subjects(answers: Sequence[Answer]) -> set[str]:
        return {key.rpartition(".")[2].removeprefix("hub_") for answer in answers for key in answer.settings}

    left: list[Question] = []
    for question in questions:
        asked_for = subjects([answer for answer in question.answers if answer.is_example])
        is_moot = any(one.text == question.text or asked_for & subjects(one.answers[:1]) for one in left)
        left += [] if is_moot or any(map(is_confirmed, question.answers)) else [question]
    return left
