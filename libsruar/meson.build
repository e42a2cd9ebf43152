public_include = include_directories('include')
library_include = [root_include, public_include, include_directories('.')]
library_deps = [threads_dep, math_dep, zstd_dep, xxhash_dep, crypto_dep, isal_dep, sqlite_dep]
library_args = ['-DSRUAR_VERSION="@0@"'.format(meson.project_version())]
if cc.has_header('xxh_x86dispatch.h', dependencies: xxhash_dep) and cc.has_function(
  'XXH3_64bits_dispatch', dependencies: xxhash_dep)
  library_args += '-DHAVE_XXH_DISPATCH'
endif
if get_option('fuzz')
  library_args += '-DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION'
endif

# Each folder adds its sources, and its static libraries where files need CPU flags of their own.
library_sources = format_sources
library_parts = []
foreach folder : [
  'base', 'literals', 'sru', 'store', 'catalog', 'index', 'parse', 'array', 'archive', 'files',
  'care', 'remote',
]
  subdir(folder)
endforeach

core = static_library(
  'sruar-core', library_sources,
  include_directories: library_include,
  c_args: library_args,
  dependencies: library_deps,
  link_whole: library_parts,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

# For tests and fuzzers, which reach inside.
core_dep = declare_dependency(
  link_with: core,
  include_directories: library_include,
  dependencies: library_deps,
)

# For the tool, which sees only the public header. Linked in, it runs wherever it is installed.
# Of libcrypto it needs only SHA-256, and loading the whole would add 2 ms to every start.
static_crypto = cc.find_library('crypto', static: true, required: get_option('static_sha256'))
sruar_dep = declare_dependency(
  link_with: core,
  include_directories: public_include,
  dependencies: [static_crypto] + library_deps,
)

libsruar = shared_library(
  'sruar',
  link_whole: core,
  dependencies: library_deps,
  version: meson.project_version(),
  soversion: '1',
  install: not get_option('python'),
)

if not get_option('python')
  # A static library has no hidden symbols, so the objects are first linked into one in which they
  # can be made local. Otherwise they would clash with the names in users' programs.
  joined = custom_target(
    'joined',
    input: [core] + library_parts,
    output: 'joined.o',
    command: [
      cc.cmd_array(), '-r', '-nostdlib', '-o', '@OUTPUT@',
      '-Wl,--whole-archive', '@INPUT0@', '-Wl,--no-whole-archive', '@INPUT@',
    ],
  )
  sealed = custom_target(
    'sealed',
    input: joined,
    output: 'sruar.o',
    command: [find_program('objcopy'), '--localize-hidden', '@INPUT@', '@OUTPUT@'],
  )
  libsruar_static = static_library('sruar', sealed, install: true)

  install_headers('include/sruar.h')
  import('pkgconfig').generate(
    libsruar,
    libraries_private: library_deps,
    description: 'Growing N-dimensional arrays and files in one append-only archive',
  )
endif
