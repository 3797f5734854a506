from lpgtd.grounding import ground
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward import portfolio
from lpgtd.search.forward.search import ForwardSearch
from lpgtd.search.forward.space.symmetry import fact_colours
from lpgtd.search.forward.strategy import Strategy
from support.problems.kernel_tasks import problem_of

PERCH = (
    "(:action perch :parameters (?b ?h) :precondition (and (flying ?b) (free ?h))"
    " :effect (and (not (flying ?b)) (not (free ?h)) (perched ?b)))"
)


def pigeons(birds, holes, goals):
    names = [f"b{k}" for k in range(birds)], [f"h{k}" for k in range(holes)]
    init = [f"(flying {b})" for b in names[0]] + [f"(free {h})" for h in names[1]]
    predicates = "(flying ?b) (free ?h) (perched ?b)"
    return ground(
        problem_of(
            predicates, [PERCH], " ".join(init), goals, objects=" ".join(names[0] + names[1])
        )
    )


def all_perched(birds):
    return " ".join(f"(perched b{k})" for k in range(birds))


def test_facts_about_interchangeable_objects_share_a_colour():
    assert len(set(fact_colours(pigeons(3, 4, all_perched(3))))) == 3


def test_the_goal_tells_objects_apart():
    actions = [
        "(:action lift :parameters (?x) :precondition (down ?x)"
        " :effect (and (not (down ?x)) (up ?x) (busy)))",
        "(:action lower :parameters (?x) :precondition (up ?x)"
        " :effect (and (not (up ?x)) (down ?x)))",
    ]
    init, goal = "(down a) (down b) (down c)", "(busy) (up a) (up b) (down c)"
    task = ground(problem_of("(down ?x) (up ?x) (busy)", actions, init, goal, objects="a b c"))
    assert (task.facts, len(set(fact_colours(task)))) == (7, 5)  # only a and b are alike


def test_a_symmetric_pass_visits_few_states_and_proves_nothing(monkeypatch):
    entries = [portfolio.Entry("only", (Strategy(symmetric=True),))]
    single = portfolio.Portfolio(entries, proving=False)
    monkeypatch.setattr(portfolio, "for_first_plan", lambda *_: single)
    search = ForwardSearch(TaskView(pigeons(9, 8, all_perched(9))), 1, 64)
    while entries[0].passes == 0:
        assert search.run(1) is None
    assert search.steps <= 9 + 1  # from no bird perched to eight, and the next pass's root
    assert not search.exhausted
