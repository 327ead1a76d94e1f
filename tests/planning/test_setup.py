from datetime import date

from cjrp.planning.setup import Setup


def test_what_a_month_has_used_is_forgotten_in_the_next():
    setup = Setup(start=date(2027, 1, 18), monthly_budget=900, month_spent=700)
    days = date(2027, 1, 1), date(2027, 1, 25), date(2027, 2, 1), date(2028, 1, 25)
    assert [setup.moved_to(day).month_spent for day in days] == [700, 700, 0, 0]
