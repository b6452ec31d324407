import pmuplace
from pmuplace.dashboard.question import Question
from pmuplace.dashboard.recent_problems import KEPT, recent_problem

GRID = pmuplace.load("ieee14")


def test_only_the_same_question_gets_the_same_problem():
    def ask(**given):
        return recent_problem(Question(grid="ieee14", **given), GRID)

    plain = ask()
    assert ask() is plain
    assert ask(rules={"zib": True}).zib.sum() == 1
    assert ask(constraints={"forbidden": ["4"]}).forbidden.sum() == 1
    assert ask(edits={"added_corridors": [("1", "14")]}).grid.edges.shape == (21, 2)
    assert (plain.zib.sum(), plain.forbidden.sum(), len(plain.grid.edges)) == (0, 0, 20)
    for cost in range(KEPT):
        assert ask(constraints={"pmu_cost": cost + 2}).cost[0] == cost + 2
    assert ask() is not plain
