from support.problems.routing import idiom_problem, parts_of


def run_to_round(chains, number):
    while chains.cooling.rounds < number:
        chains.run(1)
    return chains.cooling.length


def test_a_mild_round_is_shorter_and_later_ones_grow_again():
    chains = parts_of(idiom_problem("couriers", seed=1, calls=6)).chains
    first, usual = run_to_round(chains, 0), run_to_round(chains, 4)
    chains.make_next_round_mild()
    mild = chains.cooling.length
    assert first <= mild < usual / 2
    assert run_to_round(chains, 5) > mild


def test_mild_rounds_in_a_row_do_not_get_ever_shorter():
    chains = parts_of(idiom_problem("couriers", seed=1, calls=6)).chains
    first, lengths = chains.cooling.length, set()
    run_to_round(chains, 4)
    for _ in range(3):
        chains.make_next_round_mild()
        lengths.add(chains.cooling.length)
    assert len(lengths) == 1
    assert min(lengths) > first
