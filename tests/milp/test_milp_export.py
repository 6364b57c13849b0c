"""Exported models, read back and solved by code that knows nothing of the railway."""

import re

import pytest
from lines import awkward_line
from ortools.linear_solver.python import model_builder

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.milp.export import write_model
from rail_rescheduling_env import InputError, load_instance
from rail_rescheduling_env.scenarios.generator import LineGenerator


def read_lp(text):
    """The part of the CPLEX LP format that we write. OR-Tools' own LP reader is for another dialect."""
    parts = re.split(r"^(Minimize|Subject to|Bounds|Binaries|Generals|End)$", text, flags=re.MULTILINE)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    assert "End" in sections
    whole = (sections.get("Binaries", "") + sections.get("Generals", "")).split()
    model = model_builder.Model()
    variables = {
        name: model.new_var(float(least), float(most), name in whole, name)
        for least, name, most in re.findall(r"(\S+) <= (\w+) <= (\S+)", sections["Bounds"])
    }

    def total(terms):
        return sum(float(factor) * variables[name] for factor, name in re.findall(r"([+-]\S+)\s+(\w+)", terms))

    model.minimize(total(sections["Minimize"]))
    for terms, least in re.findall(r":([^:]*?)>= (\S+)", sections["Subject to"]):
        model.add(total(terms) >= float(least))
    return model


def optimum_of(path):
    if path.suffix == ".lp":
        model = read_lp(path.read_text())
    else:
        model = model_builder.Model()
        assert model.import_from_mps_file(str(path))
    solver = model_builder.Solver("scip")
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    return round(solver.objective_value)


@pytest.mark.parametrize("ending", ["mps", "lp"])
@pytest.mark.parametrize(
    "line",
    [load_instance("zhengxi"), load_instance("zhengxi-case3"), *map(awkward_line, range(6))],
    ids=lambda x: x.name,
)
def test_the_files_have_the_optima_of_milp(line, ending, tmp_path):
    best, path = solve(line, "milp"), tmp_path / f"model.{ending}"
    write_model(line, path)
    assert optimum_of(path) == best.z1
    write_model(line, path, z1=best.z1)
    assert optimum_of(path) == best.z2


@pytest.mark.parametrize(
    ("line", "name", "z1", "cause"),
    [
        (load_instance("zhengxi-case1"), "model.txt", None, r"\.mps or \.lp"),
        (load_instance("zhengxi-case1"), "model.lp", 1, "z1"),
        (load_instance("zhengxi-case1"), "model.lp", 48.5, "z1"),
        (LineGenerator(trains=300, stations=5, part_way=0).line(0), "model.mps", None, "too large"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(line, name, z1, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        write_model(line, tmp_path / name, z1=z1)
    assert list(tmp_path.iterdir()) == []
