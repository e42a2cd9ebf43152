if import('fs').exists('../store/store.c')
library_sources += files(
  '../../format/parity.c',
  '../store/parity.c', '../store/parity_encode.c', '../store/parity_equations.c',
  '../store/parity_mend.c',
)
endif
