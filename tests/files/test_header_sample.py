"""Made-up headers as ERPs, shops and workbooks spell them, and their look-alikes. They are model-labelled."""

import pytest

from cjrp.files.vocabulary.headers import DOUBTFUL, meaning
from tests.files.helpers import read, values

ORDINARY = {
    "item": "Catalogue No|Teilenummer|Clave del producto|Kód položky|存货编码|품번",
    "demand": "Annual requirement|Monthly run rate|Jaarafzet|Årsförbrukning|年間販売数|월평균 판매량",
    "demand_std": "Standaarddeviatie vraag|Směrodatná odchylka|СКО спроса",
    "date": "Sold on|Data de emissão|Bogføringsdato|売上日",
    "unit_cost": "Weighted average cost|PA HT|Indkøbspris|매입단가",
    "on_hand": "Existencias actuales|Antal i lager|Eldeki Miktar",
    "on_order": "Due in|Scheduled receipts|En pedido|I beställning|Заказано у поставщика|입고예정수량",
    "reserved": "Due out|On sales order|Reserverat antal|已分配数量",
    "due_date": "Expected delivery|Need by date|Previsão de entrega",
    "received": "Already received|Wareneingangsmenge|Quantité réceptionnée",
    "lead_time": "Planned delivery time|Plazo de aprovisionamiento|調達リードタイム",
    "pack_size": "Inner pack|Packungsgröße|Koli İçi Adet",
    "moq": "Minsta orderkvantitet|Minimální objednací množství|최소주문수량",
    "min_order_value": "Minimum ordreværdi|최소주문금액",
    "supplier": "Creditor|Huvudleverantör|Основной поставщик",
    "shelf_life": "Total shelf life|Prazo de validade (dias)|Hållbarhet",
    "safety_stock": "Eiserner Bestand|Säkerhetslager|Emniyet Stoğu|안전재고",
    "break_quantity": "Scale quantity|Próg ilościowy",
}
LOOK_ALIKES = (
    "Average stock|Avg inventory|Stock moyen|平均库存|Stockout days|Last sale date|Réf. fournisseur|"
    "Net requirement|Expected stock|Our price|"
    "Due in days|Min stock|Reorder point|Days of cover|Payment terms|Weight per pallet|Lagervärde|최소재고"
)
ITEMS = "SKU,Annual demand,Unit cost\nA1,730,4\nB2,365,8"


@pytest.mark.parametrize("field", ORDINARY)
def test_ordinary_headers_are_recognised(field):
    found = {header: meaning(header) for header in ORDINARY[field].split("|")}
    assert [header for header, said in found.items() if said.field != field or said.rank == DOUBTFUL] == []


@pytest.mark.parametrize("header", LOOK_ALIKES.split("|"))
def test_a_look_alike_is_none_of_them(header):
    assert meaning(header).rank == DOUBTFUL or meaning(header).field not in {*ORDINARY, "issued"}


def test_the_case_wins_over_the_inner_pack():
    reading = read(ITEMS, "SKU,Inner pack,Case pack\nA1,6,24\nB2,5,20")
    assert values(reading, "pack_size") == {"A1": 24, "B2": 20}


def test_due_in_above_dates_is_the_due_date():
    reading = read(ITEMS, "PO number,SKU,Qty,Due in\nP1,A1,5,2099-01-15\nP2,B2,7,2099-01-20")
    assert reading.tables[1].taken_for == ["order", "item", "quantity", "due_date"]


def test_a_file_with_a_stock_column_for_each_place_can_be_added_up():
    stock = "SKU,Stock London,Stock Leeds\nA1,5,6\nB2,7,8"
    (question,) = read(ITEMS, stock).questions
    added = dict(question.choices)["All of them, added up"]
    assert values(read(ITEMS, stock, options=added), "on_hand") == {"A1": 11, "B2": 15}


def test_stock_is_not_offered_to_be_added_to_other_figures():
    (question,) = read(ITEMS, "SKU,Stock London,Zork\nA1,5,6\nB2,7,8").questions
    assert "All of them, added up" not in dict(question.choices)


def test_a_column_is_offered_whatever_its_header_says():
    (question,) = read(ITEMS, "SKU,Zork,Zork added up\nA1,5,6\nB2,7,8").questions
    first, second, last = dict(question.choices)
    assert ("Zork" in first, "Zork added up" in second, last) == (True, True, "Do not use this table")
