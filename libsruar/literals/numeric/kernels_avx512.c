/* The kernels for AVX-512. */
#define LANES 16

#include "literals/numeric/predict_template.h"
#include "literals/numeric/tokens_template.h"

const struct kernels numeric_kernels_avx512 = {
    predict, subtract, settle, put_tokens, take_tokens, add_products,
};
