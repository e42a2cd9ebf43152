tool_sources += files('../formats/unpack.c')
if formats_have['LIBARCHIVE']
  tool_sources += files('../formats/libarchive_library.c')
endif
