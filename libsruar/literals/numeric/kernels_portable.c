/* The kernels for any CPU. */
#define LANES 4

#include "literals/numeric/predict_template.h"
#include "literals/numeric/tokens_template.h"

const struct kernels numeric_kernels_portable = {
    predict, subtract, settle, find_edges, put_tokens, take_tokens, write_symbols, add_products,
};
