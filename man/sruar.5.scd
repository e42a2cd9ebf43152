sruar(5)

# NAME

sruar - the files that make up an archive

# DESCRIPTION

_NAME_.sru
	The archive, and the whole truth: the only file to keep or to copy. It
	starts with the bytes 89 53 52 55 0d 0a 1a 0a. Then come records, which are
	only ever appended, each under a checksum. A commit record ends each change
	and chains a SHA-256 over all that came before.

_NAME_.sru.idx
	The sidecar, an SQLite cache that lets an append resume where the last one
	ended. It may be deleted at any time. Writers and *sruar index* rebuild it,
	and nothing in it is believed until it is checked against the archive.

# QUERIES

The sidecar offers these tables to users' queries, among others:

*stages*(member, k, extent)
	Each stage of each array, with n(k) as a JSON list.

*checkpoints*(member, commit_number, k, words)
	Each checkpoint, with the number of words in its dictionary.

# SEE ALSO

*sruar*(1)

The folder _spec/_ of the source defines the format, completely enough to write
a reader from it alone.
