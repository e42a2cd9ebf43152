python = import('python').find_installation(pure: false)

# The library and the bridge in one object, which ctypes loads.
shared_module(
  'sruar-python', 'bridge.c',
  link_whole: core,
  include_directories: public_include,
  dependencies: [library_deps, python.dependency(include_type: 'system')],
  install: true,
  install_dir: python.get_install_dir() / 'sruar',
  install_tag: 'python-runtime',
)

python.install_sources(
  'sruar/__init__.py', 'sruar/_cells.py', 'sruar/_cf.py', 'sruar/_dask.py', 'sruar/_dataset.py',
  'sruar/_handle.py', 'sruar/_indexing.py', 'sruar/_native.py', 'sruar/_session.py',
  'sruar/_source.py', 'sruar/_writing.py', 'sruar/archive.py', 'sruar/array.py',
  'sruar/attributes.py', 'sruar/dataset.py',
  'sruar/errors.py', 'sruar/files.py', 'sruar/py.typed',
  'sruar/verification.py', 'sruar/xarray_backend.py',
  subdir: 'sruar',
)
