/* The kernels for any CPU. */
#define LANES 4

#include "literals/numeric/predict_template.h"
#include "literals/numeric/tokens_template.h"

const struct kernels numeric_kernels_portable = {
    predict, subtract, settle, put_tokens, take_tokens, add_products,
};
