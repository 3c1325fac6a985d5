/* Two rows are near copies if they are far closer to each other than either is to its other
 * neighbours. So no distance has to suit every kind of data, and a dense crowd is not taken for
 * copies. */
#include "learn/groups/near_copies.h"

#include "data/wording.h"
#include "learn/graph/neighbours.h"

#include <stdlib.h>
#include <string.h>

enum {
    NEIGHBOURS = 32, /* and so the most copies that a row may have */
    FEWEST_ROWS = 8,
    TREES = 3,            /* few cuts fall between such close rows */
    MOST_SEARCHED = 2048, /* without a look at a sample first */
    SAMPLE_OVER_ROOT =
        12, /* if a fraction f of the rows are in pairs, it holds about 72 f of those */
    FEWEST_SAMPLED_COPIES = 4
};

/* Ratios of squared distances. Pictures and texts differ in too many ways to be close by chance. */
#define CLOSE_PICTURES 0.12
#define CLOSE_NUMBERS 0.01
/* Other rows may, so their copies must lie within this fraction of their neighbours' volume. */
#define CLOSE_VOLUME 3e-6
/* Other rows than images count only if so many have copies, as they do after augmentation. */
#define NOTABLE_FRACTION 0.2

struct matches {
    size_t rows, later; /* that have a near copy, and that have an earlier one */
};

static bool have_same_texts(const psbc_data *data, uint32_t a, uint32_t b) {
    bool are_same = data->text_columns > 0;
    for (size_t input = 0; are_same && input < data->schema->column_count; input++) {
        const char *text = data_text(data, a, input);
        are_same = !text || strcmp(text, data_text(data, b, input)) == 0;
    }
    return are_same;
}

/* Equal rows and texts have rules of their own, and blank images have no edges to be known by. */
static bool is_telling(struct subset subset, struct points points, size_t a, size_t b) {
    const float *first = point_at(points, a);
    const float *second = point_at(points, b);
    const bool is_image = subset.data->schema->shape.type == DATA_IMAGE;
    bool found = false;
    for (size_t i = 0; !found && i < points.width; i++) {
        found = is_image ? first[i] != 0 : first[i] != second[i];
    }
    return found && !have_same_texts(subset.data, subset.rows[a], subset.rows[b]);
}

/* The distance within which a point's copies lie. The nearer half of its neighbours fill half the
 * volume, which tells how volume grows with distance there. */
static double reach_of(const psbc_data *data, struct neighbours neighbours, size_t point) {
    const double radius = radius_of(neighbours, point);
    if (data->schema->shape.type == DATA_IMAGE || data->text_columns > 0) {
        return CLOSE_PICTURES * radius;
    }
    const double half = neighbours_of(neighbours, point)[neighbours.count / 2 - 1].distance;
    return radius > 0 ? radius * fmin(pow(half / radius, -log2(CLOSE_VOLUME)), CLOSE_NUMBERS) : 0;
}

static struct matches pair_up(struct subset subset, struct points points,
                              struct neighbours neighbours, uint32_t *partners) {
    struct matches found = {0};
    for (size_t i = 0; i < subset.count; i++) {
        size_t first = SIZE_MAX;
        const double reach = reach_of(subset.data, neighbours, i);
        /* The last neighbour is always out of reach. */
        for (const struct neighbour *other = neighbours_of(neighbours, i); other->distance < reach;
             other++) {
            if (other->distance < reach_of(subset.data, neighbours, other->point) &&
                is_telling(subset, points, i, other->point)) {
                first = size_min(first, other->point);
            }
        }
        found.rows += first != SIZE_MAX;
        found.later += first < i;
        if (partners && first != SIZE_MAX) {
            partners[subset.rows[i]] = subset.rows[first];
        }
    }
    return found;
}

/* `partners` may be NULL. */
static psbc_status search(struct subset subset, const psbc_options *options, uint32_t *partners,
                          struct matches *found) {
    struct progress progress;
    struct crew crew;
    TRY(crew_begin(options, "looking for copies", &progress, &crew));
    struct points points;
    struct neighbours neighbours = {0};
    psbc_status status = points_of(crew, subset, OF_COPIES, NULL, &points);
    status = status ? status
                    : neighbours_find(crew, points, size_min(NEIGHBOURS, subset.count / 2), TREES,
                                      &neighbours);
    if (status == PSBC_OK) {
        *found = pair_up(subset, points, neighbours, partners);
    }
    free(points.values);
    free(neighbours.list);
    return status;
}

/* A sample of the root of the rows costs time in proportion to them, and little of it. */
static psbc_status sample_has_copies(struct subset subset, const psbc_options *options,
                                     bool *has_copies) {
    uint32_t *rows = memory_copy(subset.rows, subset.count, sizeof *rows);
    TRY(rows ? PSBC_OK : OUT_OF_MEMORY());
    random_shuffle(&(struct random){0}, rows, subset.count);
    const size_t count = SAMPLE_OVER_ROOT * (size_t)sqrt((double)subset.count);
    struct matches found = {0};
    const psbc_status status =
        search((struct subset){subset.data, rows, count}, options, NULL, &found);
    const bool is_image = subset.data->schema->shape.type == DATA_IMAGE;
    *has_copies = found.later >= (is_image ? 1 : 2) * FEWEST_SAMPLED_COPIES;
    free(rows);
    return status;
}

psbc_status find_near_copies(struct subset subset, const psbc_options *options, bool finds_all,
                             uint32_t *partners) {
    const enum data_type type = subset.data->schema->shape.type;
    bool is_worthwhile = subset.count >= FEWEST_ROWS;
    if (!finds_all && subset.count > MOST_SEARCHED) {
        TRY(sample_has_copies(subset, options, &is_worthwhile));
    }
    struct matches found = {0};
    TRY(is_worthwhile ? search(subset, options, partners, &found) : PSBC_OK);
    if (!finds_all && type != DATA_IMAGE &&
        (double)found.rows < NOTABLE_FRACTION * (double)subset.count) {
        for (size_t i = 0; i < subset.count; i++) {
            partners[subset.rows[i]] = subset.rows[i];
        }
    } else if (found.later > 0) {
        options_notice(
            options,
            "%zu of the %zu %s %s of an earlier one; near copies are held out together, so "
            "that they cannot flatter the figures",
            found.later, subset.count, rows_noun(type),
            found.later == 1 ? "is a near copy" : "are near copies");
    }
    return PSBC_OK;
}
