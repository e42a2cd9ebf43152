# Outside libraries supply only their headers here; see loader.h.
tool_sources += files(
  'cells.c', 'decompress.c', 'error.c', 'input.c', 'loader.c', 'metadata.c', 'output.c',
  'scratch.c', 'stream.c', 'table.c', 'zlib_library.c', 'mrc.c', 'pnm.c',
  'common/band.c', 'common/choice.c', 'common/image.c', 'common/isolate.c', 'common/note.c',
  'common/region.c', 'common/region_wcs.c',
  'png/entry.c',
)

# Each library by the prefix of its macros: the package, the name after -l, and whether it is needed.
outside_libraries = {
  'ZLIB': ['zlib', 'z', true],
  'LZMA': ['liblzma', 'lzma', true],
  'LIBARCHIVE': ['libarchive', 'archive', get_option('libarchive')],
  'PNG': ['libpng', 'png', get_option('png')],
}

formats_have = {}
foreach prefix, library : outside_libraries
  found = dependency(library[0], required: library[2], include_type: 'system')
  formats_have += {prefix: found.found()}
  tool_args += '-DHAVE_@0@=@1@'.format(prefix, found.found().to_int())
  if found.found()
    folder = found.get_variable(pkgconfig: 'libdir', default_value: '')
    soname = run_command('soname.sh', library[1], folder, cc.cmd_array(), check: true)
    tool_args += '-D@0@_SONAME="@1@"'.format(prefix, soname.stdout().strip())
    tool_deps += found.partial_dependency(compile_args: true, includes: true)
  endif
endforeach

tool_deps += dependency('dl')

if formats_have['PNG']
  tool_sources += files('png/read.c', 'png/write.c')
endif
