tool_sources += files('../formats/unpack.c')
if dependency('libarchive', required: get_option('libarchive')).found()
  tool_sources += files('../formats/libarchive_library.c')
endif
