"""The comparison on which the upgrade tests rest must see what it is meant to see."""

import pytest

from tests.upgrade.answers import differences, read


@pytest.mark.parametrize(
    ("form", "old", "new", "same"),
    [
        (
            "xml",
            '<a xmlns="n" x="1" y="2"> <b/></a>',
            '<p:a xmlns:p="n" y="2" x="1"><p:b/></p:a>',
            True,
        ),
        ("xml", '<a xmlns="n"/>', '<a xmlns="m"/>', False),
        ("xml", "<a><b>x</b></a>", "<a><b>x </b></a>", False),
        ("xml", "<a><b/><c/></a>", "<a><c/><b/></a>", False),
        ("xml", '<a x="1"/>', '<a x="2"/>', False),
        ("json", '{"a": [{"b": 1}]}', '{"a": [{"b": 1, "c": 2}]}', True),
        ("json", '{"a": 1, "b": 2}', '{"a": 1}', False),
        ("json", "[1]", "[1, 2]", False),
        ("json", "[1]", "[true]", False),
        ("csv", "a,b\n1,2\n", "a,b,c\n1,2,3\n", True),
        ("csv", "a,b\n1,2\n", "c,a,b\n3,1,2\n", False),
    ],
)
def test_only_allowed_changes_count_as_the_same(form, old, new, same):
    found = list(differences(read(form, old.encode()), read(form, new.encode())))
    assert (found == []) is same
