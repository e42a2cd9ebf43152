/* The bytes that parity is made from and mends, wherever they are kept. */
#ifndef STORE_MEDIUM_H
#define STORE_MEDIUM_H

#include "sruar.h"

/* Each function does all that is asked, or fails with a status that its caller passes on. */
struct medium {
    void *context;
    sruar_status (*read)(void *context, uint64_t offset, void *data, size_t bytes);
    sruar_status (*write)(void *context, uint64_t offset, const void *data, size_t bytes);
};

#endif
