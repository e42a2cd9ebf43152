tool_sources += files(
  '../add.c', '../formats/unpack.c',
  'beneath.c', 'bundle.c', 'extraction.c', 'folder.c', 'from.c', 'intake.c', 'listing.c', 'names.c',
  'own_files.c', 'owners.c', 'selection.c', 'walk.c',
)
if dependency('libarchive', required: get_option('libarchive')).found()
  tool_sources += files('../formats/libarchive_library.c')
endif
