/* The kernels for AVX-512. */
#define LANES 16

#include "literals/numeric/predict_template.h"
#include "literals/numeric/tokens_template.h"

const struct kernels numeric_kernels_avx512 = {
    predict, subtract, settle, find_edges, put_tokens, take_tokens, write_symbols, add_products,
};
