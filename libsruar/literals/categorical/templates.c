/* Which neighbours make a context. */
#include "literals/categorical/templates.h"

const struct layout templates[TEMPLATES] = {
    [TEMPLATE_PLANE] = {false,
                        {ABOVE_1, ABOVE_2, ABOVE_3, ABOVE_3},
                        {0x0f000c1c1c, 0x030000000c, 0x0b00000000},
                        {0x0100000020, 0x0100000000, 0x0100000000}},
    [TEMPLATE_LOOSE] = {true,
                        {ABOVE_1, BEHIND, ABOVE_2, BEHIND_DOWN_1},
                        {0x0b0c1e0c28, 0x0700080018, 0x0b00000000},
                        {0x0108080822, 0x0100000000, 0x0100000000}},
    [TEMPLATE_TIGHT] = {true,
                        {ABOVE_1, BEHIND, BEHIND_UP_1, ABOVE_2},
                        {0x0a180e3e1a, 0x0a00081c0c, 0x0b00000000},
                        {0x0100181810, 0x0100001000, 0x0100000000}},
    [TEMPLATE_ALONE] = {false,
                        {ABOVE_1, ABOVE_1, ABOVE_1, ABOVE_1},
                        {0x3f00000000, 0x0f00000000, 0x0b00000000},
                        {0x0100000000, 0x0100000000, 0x0100000000}},
    [TEMPLATE_BEHIND] = {true,
                         {BEHIND, BEHIND_DOWN_1, BEHIND, BEHIND},
                         {0x0f00000c1c, 0x0f0000000c, 0x0b00000000},
                         {0x010000001c, 0x0100000008, 0x0100000000}},
};
