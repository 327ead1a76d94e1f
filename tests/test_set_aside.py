import cjrp

COSTS = {"major_cost": 50, "minor_cost": 5, "holding_rate": 0.25, "solver": "exact", "start": "2027-01-04"}
HEADERS = "SKU,Annual demand,Unit cost,On hand,Supplier\n"


def ordered(rows):
    orders = cjrp.plan_orders((HEADERS + rows).encode(), **COSTS)
    bought = set(orders.lines[["item", "supplier"]].itertuples(index=False, name=None))
    return bought, {each.kind: each for each in orders.findings}


def test_an_item_with_two_suppliers_is_bought_from_the_first():
    bought, found = ordered("A,3650,10,100,North\nB,900,5,30,South\nA,3650,9,100,South")
    assert bought == {("A", "North"), ("B", "South")}
    assert found["several_suppliers"].details == ("from North at 10, not South at 9",)
    assert "repeated_items" not in found


def test_one_code_with_two_demands_is_two_items_and_a_doubt():
    bought, found = ordered("A,3650,10,100,North\nA,200,9,10,South")
    assert bought == {("A", "North"), ("A", "South")}
    assert found["repeated_items"].level == "doubt"


def test_a_free_item_is_set_aside_and_named():
    bought, found = ordered("A,3650,10,100,North\nLEAFLET,900,0,30,North")
    assert bought == {("A", "North")}
    assert found["zero_cost"].items == ("LEAFLET",)
