import re
import shlex
import subprocess
import sys

import pytest
from commands import gpu_hlrp_in
from networks import ROOT

import gpu_hlrp

PAGES = sorted((ROOT / "docs").glob("*.md"))


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    return tmp_path


@pytest.mark.slow
def test_the_python_snippets_run(folder):
    program = "\n".join(blocks("python.md", "python"))
    done = subprocess.run([sys.executable, "-c", program], cwd=folder, capture_output=True, text=True)
    assert done.stdout.endswith("(10,)\n(10, 10, 9, 9)\nTrue True\n"), done.stderr


@pytest.mark.slow
def test_the_distributors_study_finds_the_depots_and_costs_of_its_table(folder):
    page, (program,) = (ROOT / "docs/distributor.md").read_text(encoding="utf-8"), blocks("distributor.md", "python")
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", program], cwd=folder, capture_output=True, encoding="utf-8"
    )
    rows = [line.rpartition(" | ") for line in done.stdout.splitlines()]
    assert len(rows) == 4, done.stderr
    for choice, _, cost in rows:
        assert (stated := re.search(rf"\| {re.escape(choice)} \| ([\d,]+) ", page)), choice
        assert int(cost) == pytest.approx(int(stated[1].replace(",", "")), rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page.name for page in PAGES if blocks(page.name, "sh")])
def test_the_commands_run(folder, page):
    for line in "".join(blocks(page, "sh")).splitlines():
        done = gpu_hlrp_in(folder, *shlex.split(re.sub(r"stop\.seconds=\S+", "stop.seconds=0.2", line))[1:])
        assert done.returncode == 0, (line, done.stderr)


@pytest.mark.parametrize(("page", "total"), [("files.md", 37.657), ("crossdock.md", 214)])
def test_the_documented_instance_and_plan_of_format_1_open_and_agree(saved, cli, page, total):
    instance, plan = (saved(text, f"{number}.json") for number, text in enumerate(blocks(page, "json")))
    assert cli("check", instance, plan).returncode == 0
    found = gpu_hlrp.solve(gpu_hlrp.read(instance), hardware="numpy", iterations=1, start=plan)
    assert found.cost.total == pytest.approx(total, abs=1e-3)


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_public_names_are_documented():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert all(f"`{name}" in page and getattr(gpu_hlrp, name) for name in gpu_hlrp.__all__)


def test_the_architecture_names_files_and_functions_that_exist():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    package = ROOT / "gpu_hlrp"
    for path in re.findall(r"`(\w+/[\w/]*(?:\.py)?)`", page):
        assert any((home / path).exists() for home in (ROOT, package, package / "network")), path
    rows = re.findall(r"^\|[^|]*\| `([\w/.]+)` \|(.*)\|$", page, re.M)
    assert len(rows) > 10
    for place, steps in rows:
        files = [package / place] if place.endswith(".py") else (package / place).rglob("*.py")
        defined = {name for file in files for name in re.findall(r"def (\w+)", file.read_text(encoding="utf-8"))}
        assert set(re.findall(r"`(\w+)`", steps)) <= defined, place
