from lpgtd.search.turns import Turns


def forward_share(turns, improving):
    return sum(turns.is_forwards(0.5, improving) for _ in range(1000)) / 1000


def test_the_searches_share_the_work_until_there_is_a_plan():
    assert 0.49 < forward_share(Turns(), improving=False) <= 0.5


def test_work_follows_the_search_that_improves_but_neither_starves():
    turns = Turns()
    for _ in range(50):
        turns.note_plan(by_forward=False)
    assert 0.1 < forward_share(turns, improving=True) < 0.2
    for _ in range(50):
        turns.note_plan(by_forward=True)
    assert 0.6 < forward_share(turns, improving=True) <= 0.7
