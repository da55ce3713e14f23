import pytest

from syncsuite.model.labels import differing, merged, same_label


@pytest.mark.parametrize(
    ("one", "other", "how"),
    [
        ("Anna", "anna", "letter case"),
        ("007", "7", "leading zeros"),
        ("00", "0", "leading zeros"),
        ("P01", "p1", "letter case and leading zeros"),
        ("Zo\u00eb", "Zoe\u0308", "how an accent is encoded"),
        ("Anna B", " Anna\u00a0 B\u200b", "spaces or invisible characters"),
    ],
)
def test_two_spellings_are_one_label(one, other, how):
    assert same_label(one, other)
    assert differing([one, other]).endswith(f"differ only in {how}")


def test_labels_that_say_different_things_stay_apart():
    labels = ["1.1", "1.10", "1.01", "1,01", "1,1", ".05", ".5", "7", "70", "-7", "P1", "P10"]
    labels += ["101", "11", "Zoe", "Zoë", "x2", "x²", "1 2", "12", "0", ""]
    assert merged(labels) == {label: label for label in labels}


def test_a_stray_space_is_not_in_the_spelling_that_is_used():
    assert set(merged(["Anna ", "Anna ", "Anna"]).values()) == {"Anna"}
