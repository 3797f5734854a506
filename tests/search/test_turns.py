from lpgtd.search.control.turns import PATIENCE, Turns


def forward_share(turns, improving, count=1000, share=0.5):
    return sum(turns.is_forwards(share, improving) for _ in range(count)) / count


def test_forward_search_gets_more_of_the_work_when_a_first_plan_takes_long():
    turns = Turns()
    assert 0.4 < forward_share(turns, improving=False, count=PATIENCE) <= 0.5
    assert 0.74 < forward_share(turns, improving=False) < 0.76
    assert forward_share(turns, improving=False, share=0.0) == 0


def test_work_follows_the_search_that_improves_but_neither_starves():
    turns = Turns()
    for _ in range(50):
        turns.note_plan(by_forward=False)
    assert 0.1 < forward_share(turns, improving=True) < 0.2
    for _ in range(50):
        turns.note_plan(by_forward=True)
    assert 0.6 < forward_share(turns, improving=True) <= 0.7
