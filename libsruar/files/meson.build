library_sources += files(
  'content.c',
  'depot.c',
  'files.c',
  'lists.c',
  'merge.c',
  'page.c',
  'reuse.c',
  'split.c',
  'tree.c',
  'verify.c',
  'version.c',
  'writer.c',
)
