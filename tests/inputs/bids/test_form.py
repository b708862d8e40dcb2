"""What a bidder adds to the form, or leaves out of it."""

import pytest

from optdesign import InputError


@pytest.mark.parametrize(
    ("sheet", "cells", "named"),
    [
        ("Compressors", {"A29": "Maintenance incl. parts", "C29": 5000}, 'C29 ("Maintenance incl. parts": "5000")'),
        ("Compressors", {"A31": "Sound enclosure", "C31": "8,000 extra"}, "C31"),
        ("Compressors", {"I5": "Sixth", "I27": 30000}, "I27"),
        ("Compressors", {"B29": 900}, "B29"),
        ("Other", {"F9": 700}, "F9"),
        ("Other", {"A14": "Piping", "D14": "about $4,000"}, "D14"),
        ("Bid", {"A10": "Discount", "B10": "5 %"}, "B10"),
    ],
)
def test_a_number_that_is_not_read_sets_the_bid_aside(read, sheet, cells, named):
    with pytest.raises(InputError) as raised:
        read(cells, sheet)
    assert f"form.xlsx#{sheet}: a number that is not read may change the bid: {named}" in str(raised.value)


def test_so_does_a_sheet_that_is_copied_or_renamed(read):
    with pytest.raises(InputError, match=r"#Compressors Copy: a number .* no such sheet"):
        read({}, edit=lambda book: book.copy_worksheet(book["Compressors"]))
    with pytest.raises(InputError, match=r"#Other prices: a number .* B9"):
        read({}, edit=lambda book: setattr(book["Other"], "title", "Other prices"))


def test_added_words_and_an_empty_quantity_are_questions(read):
    assert read({}, edit=lambda book: book.create_sheet("Sheet1")).bids[0].questions == ()
    (added,) = read({"A14": "Piping by others"}).bids[0].questions
    assert "A14: Piping by others" in added.text
    (empty,) = read({"C6": None}, "Receivers").bids[0].questions
    assert (empty.item, "one is counted" in empty.text) == ("Tank", True)


def test_a_cell_formatted_as_a_percentage_is_no_sum_of_money(read):
    with pytest.raises(InputError, match='cell B14: "-5%" is a percentage'):
        read({"A14": "Discount", "B14": -0.05}, edit=lambda book: setattr(book["Other"]["B14"], "number_format", "0%"))
