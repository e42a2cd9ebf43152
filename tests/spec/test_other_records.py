"""The good vectors against those rules of container.md that decoding does not depend on."""

import hashlib
import re

import pytest
from spec_support import GOOD, SPEC, commits, definitions, fields, path_of, records, spoilt

Kind = records.Kind


def opened(vector):
    archive = records.Archive(path_of(vector).read_bytes())
    return archive, commits.history(archive)


def bodies(archive, kind):
    return [fields.Fields(body) for _, found, body in spoilt.records(archive.data) if found == kind]


@pytest.mark.parametrize("vector", GOOD)
def test_the_chain_of_hashes(vector):
    archive, history = opened(vector)
    places = [(at, len(body)) for at, kind, body in spoilt.records(archive.data) if kind == 1]
    assert len(places) == 2 * len(history)
    digest, start, copies = bytes(32), 0, ()
    for commit, first, second in zip(history, places[0::2], places[1::2], strict=True):
        assert (commit.start, commit.previous) == (start, copies)
        digest = hashlib.sha256(digest + archive.data[start : first[0]] + commit.front).digest()
        copies = fields.Ref(*first), fields.Ref(*second)
        both = [commits.read_commit(archive, (copy,)) for copy in copies]
        assert [(copy.front, copy.hash) for copy in both] == [(commit.front, digest)] * 2
        assert [copy.first_copy for copy in both] == [None, first]
        start = sum(second) + records.FRAME_BYTES


def check_summary(archive, history, twin, last):
    """Checks a summary and those below it. Gives its first commit, and the summary before that."""
    body = archive.either(Kind.SUMMARY, twin)
    level = body.u8()
    assert body.varint() == last and last % 16**level == 0
    before, children = body.twin(), [body.twin() for _ in range(16)]
    listings = commits.read_listings(fields.Fields(body.sized()))
    body.end()

    width = 16 ** (level - 1)
    first = last - 16 * width + 1
    entries, steps = {}, {}
    for index, child in enumerate(children):
        end = first - 1 + (index + 1) * width
        if level == 1:
            assert commits.read_commit(archive, child).number == end
        else:
            assert check_summary(archive, history, child, end)[0] == end - width + 1
        listed = {each.member: each for c in history[end - width : end] for each in c.listings}
        for member, listing in listed.items():
            entries[member] = listing.entry
            if listing.kind == commits.Entry.ARRAY:
                shape = definitions.read_entry(listing.entry).shape
                steps.setdefault(member, []).append((index, shape))
    assert {listing.member: listing.entry for listing in listings} == entries
    for listing in listings:
        stored = fields.Fields(listing.table)
        assert [(stored.u8(), stored.shape()) for _ in steps.get(listing.member, [])] == steps.get(
            listing.member, []
        )
        stored.end()
    return first, before


def test_summaries_say_what_their_commits_say():
    archive, history = opened("good-summaries")
    assert {body.u8() for body in bodies(archive, Kind.SUMMARY)} == {1, 2}
    for commit in history:
        twin, last = commit.summary, (commit.number - 1) // 16 * 16
        assert bool(twin) == bool(last)
        if commit.number % 16 == 1:
            while twin:
                first, twin = check_summary(archive, history, twin, last)
                assert last - first + 1 == (256 if last % 256 == 0 else 16)
                last = first - 1
            assert last == 0


def read_attributes(run):
    attributes = {}
    while run:
        key = run.string()
        is_text = run.data[run.at] == 10
        cell_type = run.take(2) and "text" if is_text else definitions.read_type(run).numpy
        attributes[key] = cell_type, run.u8(), run.sized()
    return attributes


def test_attributes():
    archive, history = opened("good-history")
    entry = definitions.read_entry(history[-1].listings[0].entry)
    content = archive.either(Kind.ATTRIBUTES, entry.attributes).packed(2**26)
    assert read_attributes(fields.Fields(content)) == {
        b"units": ("text", 0, b"mm\0"),
        b"bands": ("<f8", 1, bytes.fromhex("000000000000f03f 0000000000000440")),
        b"names": ("text", 1, b"r\0g\0"),
    }


def test_sources():
    archive, history = opened("good-history")
    run = fields.Fields(archive.record(Kind.SOURCES, history[0].sources).packed(2**26))
    assert (run.string(), run.string()) == (b"a", b"a.npy")
    assert run.signed() > 0 and any(run.take(32))
    assert read_attributes(fields.Fields(run.sized())) == {}
    run.end()


def test_a_plan_foretells_its_array():
    archive, history = opened("good-history")
    plan = bodies(archive, Kind.PLAN)[0]
    listing = history[0].listings[0]
    assert plan.varint() == listing.member
    planned, entry = definitions.read_entry(plan.rest()), definitions.read_entry(listing.entry)
    assert (planned.name, planned.shape) == (entry.name, entry.shape)
    assert planned.definition == entry.definition


def test_the_worked_example_is_the_vector():
    lines = re.findall(
        r"^ *(\d+)  ((?:[0-9a-f]{2} ?)+)", (SPEC / "example.md").read_text(encoding="utf-8"), re.M
    )
    archive = b""
    for offset, digits in lines:
        assert int(offset) == len(archive)
        archive += bytes.fromhex(digits)
    assert archive == path_of("good-example").read_bytes()
