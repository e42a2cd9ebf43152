/* Sealing and opening the parcels that a writer and its workers exchange. */
#include "remote/parcel.h"

#include <stdlib.h>
#include <xxhash.h>

enum { SEAL_BYTES = 8 };

void sruar_bytes_free(sruar_bytes *bytes)
{
    free(bytes->data);
    *bytes = (sruar_bytes){0};
}

uint64_t parcel_seal(const void *data, size_t bytes)
{
    return XXH3_64bits(data, bytes);
}

sruar_status parcel_close(struct buffer *parcel, sruar_bytes *out, struct error *error)
{
    put_u64(parcel, parcel_seal(parcel->data, parcel->bytes));
    if (parcel->failed) {
        buffer_free(parcel);
        return fail_memory(error);
    }
    *out = (sruar_bytes){parcel->data, parcel->bytes};
    return SRUAR_OK;
}

sruar_status parcel_fail(enum parcel_kind kind, struct error *error)
{
    return FAIL(error, SRUAR_DAMAGED,
                "%s changed on the way, or came from another version of sruar",
                kind == PARCEL_CHECKPOINT ? "the checkpoint" : "the coded pieces");
}

sruar_status parcel_open(const sruar_bytes *parcel, enum parcel_kind kind, struct cursor *content,
                         uint64_t *seal, struct error *error)
{
    if (!parcel || !parcel->data || parcel->bytes < SEAL_BYTES)
        return parcel_fail(kind, error);
    size_t bytes = parcel->bytes - SEAL_BYTES;
    struct cursor end = cursor_over((const uint8_t *)parcel->data + bytes, SEAL_BYTES);
    *seal = parcel_seal(parcel->data, bytes);
    *content = cursor_over(parcel->data, bytes);
    if (take_u64(&end) != *seal || take_u32(content) != kind)
        return parcel_fail(kind, error);
    return SRUAR_OK;
}
