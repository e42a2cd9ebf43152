format_sources = files(
  'attributes.c',
  'box.c',
  'bytes.c',
  'commit.c',
  'definition.c',
  'entry.c',
  'parity.c',
  'piece.c',
  'record.c',
)
