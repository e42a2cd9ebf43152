/* Decodes LZF's two kinds of item: literal bytes, and a copy of earlier ones. */
#include "lzf.h"

#include <string.h>

/* An item's first byte has a length in its top three bits. With 0, the other five count literals;
 * otherwise they start a distance, and the largest length is continued in the next byte. */
enum { LOW_BITS = 5, LOW_MASK = 31, LONG_COPY = 7, SHORTEST_COPY = 3 };

size_t lzf_decode(const uint8_t *from, size_t bytes, uint8_t *to)
{
    size_t done = 0;
    for (size_t at = 0; at < bytes;) {
        size_t length = from[at] >> LOW_BITS, low = from[at] & LOW_MASK;
        size_t rest = length == 0 ? low + 1 : length == LONG_COPY ? 2 : 1;
        const uint8_t *item = from + ++at;
        if (rest > bytes - at)
            return 0;
        at += rest;
        if (length == 0) {
            if (to)
                memcpy(to + done, item, rest);
            done += rest;
            continue;
        }
        size_t distance = (low << 8 | item[rest - 1]) + 1;
        length += SHORTEST_COPY - 1 + (length == LONG_COPY ? item[0] : 0);
        if (distance > done)
            return 0;
        for (size_t i = done; to && i < done + length; i++)
            to[i] = to[i - distance];
        done += length;
    }
    return done;
}
