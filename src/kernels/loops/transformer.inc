/* What a transformer does between its matrix products. */

/* For x <= 0, within two roundings: 2^n times Taylor's series of the rest. */
VECTOR_OP vec_exp(vec x) {
    const vec shift = vec_set(0x1.8p23F + 127); /* leaves n's biased exponent in the low bits */
    x = vec_max(x, vec_set(-87));
    const vec shifted = vec_fma(x, vec_set(1.442695041F), shift);
    const vec n = shifted - shift;
    const vec rest = vec_fma(n, vec_set(2.12194440e-4F), vec_fma(n, vec_set(-0.693359375F), x));
    vec sum = vec_set(1.0F / 720);
    UNROLL for (size_t i = 0; i < 6; i++) {
        sum =
            vec_fma(sum, rest, vec_set((float[]){1.0F / 120, 1.0F / 24, 1.0F / 6, 0.5F, 1, 1}[i]));
    }
    return sum * (vec)(((mask)shifted & 0xFF) << 23);
}

static void layer_norm(size_t width, float epsilon, const float *gains, const float *biases,
                       const float *values, float *out) {
    const size_t padded = round_up(width, PAD);
    vec sum = {0};
    for (size_t i = 0; i < padded; i += LANES) {
        sum += vec_load(values + i);
    }
    const float mean = vec_sum(sum) / (float)width;
    vec squares = {0};
    size_t i = 0;
    for (; i + LANES <= width; i += LANES) {
        const vec centred = vec_load(values + i) - mean;
        squares = vec_fma(centred, centred, squares);
    }
    float total = vec_sum(squares);
    for (; i < width; i++) {
        total += (values[i] - mean) * (values[i] - mean);
    }
    const float factor = 1 / __builtin_sqrtf(total / (float)width + epsilon);
    for (i = 0; i < padded; i += LANES) {
        vec_store(out + i, vec_fma((vec_load(values + i) - mean) * factor, vec_load(gains + i),
                                   vec_load(biases + i)));
    }
}

static float exponentiate(size_t count, float *scores) {
    vec most = vec_load(scores);
    for (size_t i = LANES; i < count; i += LANES) {
        most = vec_max(vec_load(scores + i), most);
    }
    float top = most[0];
    UNROLL for (size_t lane = 1; lane < LANES; lane++) {
        top = most[lane] > top ? most[lane] : top;
    }
    vec sum = {0};
    for (size_t i = 0; i < count; i += LANES) {
        const vec weights = vec_exp(vec_load(scores + i) - top);
        vec_store(scores + i, weights);
        sum += weights;
    }
    return vec_sum(sum);
}

/* x Phi(x), with the normal distribution's tail from Abramowitz and Stegun's 7.1.26. */
static void gelu(size_t count, float *values) {
    for (size_t i = 0; i < count; i += LANES) {
        const vec x = vec_load(values + i);
        const vec size = vec_abs(x);
        const vec t = vec_divide(vec_set(1), vec_fma(size, vec_set(0.2316419F), vec_set(1)));
        vec tail = vec_set(0.5307027145F);
        UNROLL for (size_t k = 0; k < 4; k++) {
            tail = vec_fma(
                tail, t,
                vec_set((float[]){-0.7265760135F, 0.7107068705F, -0.142248368F, 0.127414796F}[k]));
        }
        vec_store(values + i, vec_max(x, vec_set(0)) - size * t * tail * vec_exp(x * x * -0.5F));
    }
}

static void gate(size_t count, const float *linear, float *values) {
    for (size_t i = 0; i < count; i += LANES) {
        const vec x = vec_load(values + i);
        const vec small = vec_exp(-vec_abs(x));
        const vec sigmoid = vec_divide(vec_select(x < 0, small, vec_set(1)), small + 1);
        vec_store(values + i, x * sigmoid * vec_load(linear + i));
    }
}

static void add_product(size_t count, const float *a, const float *b, float *out) {
    for (size_t i = 0; i < count; i += LANES) {
        vec_store(out + i, vec_fma(vec_load(a + i), vec_load(b + i), vec_load(out + i)));
    }
}
