/* The kernels for AVX2. */
#define LANES 8

#include "literals/numeric/predict_template.h"
#include "literals/numeric/tokens_template.h"

const struct kernels numeric_kernels_avx2 = {
    predict, subtract, settle, find_edges, put_tokens, take_tokens, write_symbols, add_products,
};
