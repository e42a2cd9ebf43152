# Outside libraries supply only their headers here; see loader.h.
tool_sources += files(
  'cells.c', 'decompress.c', 'error.c', 'input.c', 'loader.c', 'metadata.c', 'output.c',
  'scratch.c', 'stream.c', 'table.c', 'zlib_library.c',
  'common/band.c', 'common/choice.c', 'common/image.c', 'common/isolate.c', 'common/note.c',
  'common/region.c', 'common/region_wcs.c',
  'mrc.c', 'npz.c', 'pnm.c',
  # An entry is built even without its library, so that such a file is still recognised.
  'fits/entry.c', 'fits/card.c', 'fits/layout.c', 'fits/write.c', 'hdf5/entry.c', 'hdf5/lzf.c',
  'netcdf/entry.c',
  'netcdf/classic.c', 'nifti/entry.c', 'png/entry.c', 'tiff/entry.c',
)
tool_deps += dependency('dl')

# The NIfTI library has no pkg-config file, and its headers include each other by bare names.
nifti_dep = dependency('', required: false)
foreach folder : ['/usr/include/nifti', '/usr/local/include/nifti', get_option('prefix') / 'include/nifti']
  if not nifti_dep.found() and not get_option('nifti').disabled() and cc.has_header('nifti2_io.h', args: '-I' + folder)
    nifti_dep = declare_dependency(compile_args: '-isystem' + folder)
  endif
endforeach
if get_option('nifti').enabled() and not nifti_dep.found()
  error('nifti2_io.h was not found')
endif

tiff_dep = dependency('libtiff-4', required: get_option('tiff'))

# Each library by the prefix of its macros: the dependency, the name after -l, and its sources.
outside_libraries = {
  'ZLIB': [dependency('zlib'), 'z', []],
  'LZMA': [dependency('liblzma'), 'lzma', []],
  'LIBARCHIVE': [dependency('libarchive', required: get_option('libarchive')), 'archive', []],
  'FITS': [dependency('cfitsio', required: get_option('fits')), 'cfitsio', ['fits/read.c']],
  'HDF5': [
    dependency('hdf5', method: 'pkg-config', required: get_option('hdf5')), 'hdf5',
    ['hdf5/attributes.c', 'hdf5/read.c', 'hdf5/types.c', 'hdf5/write.c'],
  ],
  'NETCDF': [
    dependency('netcdf', required: get_option('netcdf')), 'netcdf',
    ['netcdf/read.c', 'netcdf/write.c'],
  ],
  'NIFTI': [nifti_dep, 'nifti2', ['nifti/compose.c', 'nifti/header.c', 'nifti/read.c']],
  'PNG': [dependency('libpng', required: get_option('png')), 'png', ['png/read.c', 'png/write.c']],
  'TIFF': [
    tiff_dep, 'tiff',
    [
      'tiff/description.c', 'tiff/gdal.c', 'tiff/geo.c', 'tiff/ome.c', 'tiff/page.c', 'tiff/read.c',
      'tiff/series.c', 'tiff/tags.c', 'tiff/tiff_file.c', 'tiff/write.c', 'tiff/xml.c',
    ],
  ],
  'EXPAT': [dependency('expat', required: tiff_dep.found()), 'expat', []],
}

formats_have = {}
foreach prefix, library : outside_libraries
  found = library[0].found()
  formats_have += {prefix: found}
  tool_args += '-DHAVE_@0@=@1@'.format(prefix, found.to_int())
  if found
    soname = run_command('soname.sh', library[0].name(), library[1], cc.cmd_array(), check: true)
    tool_args += '-D@0@_SONAME="@1@"'.format(prefix, soname.stdout().strip())
    tool_deps += library[0].as_system().partial_dependency(compile_args: true, includes: true)
    tool_sources += files(library[2])
  endif
endforeach
