#include "io/recordings/clocks.h"

#include "base/memory.h"
#include "base/order.h"
#include "data/cells/column_names.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLED_RISES = 4096, JUDGED_LINES = 4096 };

/* Seconds since 1970 lie between these from 1985 to 2065. */
#define EARLIEST_EPOCH 4.7e8
#define LATEST_EPOCH 3e9

static bool is_most(size_t part, size_t whole) {
    return 10 * part >= 9 * whole;
}

static void take_move(struct course *course, double move, double earlier_move) {
    course->moves++;
    course->rises += move > 0;
    course->falls += move < 0;
    course->even_rises += move > 0 && !(fabs(move - earlier_move) > 1e-3 * move);
}

void course_take(struct course *course, const struct sheet *sheet, struct lines_span span,
                 size_t column) {
    double move = NAN;
    for (size_t line = span.first, earlier = NOWHERE; line < span.end; line++) {
        const double value = sheet_cell(sheet, line, column);
        if (isnan(value)) {
            continue;
        }
        if (earlier != NOWHERE) {
            const double earlier_move = move;
            move = value - sheet_cell(sheet, earlier, column);
            take_move(course, move, earlier_move);
            course->changes += move != 0 && strcmp(sheet_text(sheet, line, KEPT_LABEL),
                                                   sheet_text(sheet, earlier, KEPT_LABEL)) == 0;
        }
        course->largest = fmax(course->largest, value);
        earlier = line;
    }
}

bool is_coarse(const struct course *course) {
    return !is_most(course->rises + course->falls, course->moves);
}

/* Seconds, milliseconds, microseconds or nanoseconds since 1970; otherwise 0. */
static double epoch_unit(double value) {
    for (int thousands = 0; thousands <= 3; thousands++) {
        const double unit = pow(1e-3, thousands);
        if (value * unit > EARLIEST_EPOCH && value * unit < LATEST_EPOCH) {
            return unit;
        }
    }
    return 0;
}

double clock_unit(const struct sheet *sheet, size_t column, const struct course *course) {
    const double named = time_unit_in(sheet->names.words[column]);
    return holds_times(&sheet->columns[column]) ? 1
           : named > 0                          ? named
                                                : epoch_unit(course->largest);
}

/* How sure its cells and its name are that it is a clock, from 0 to 3. T may be a temperature. */
static int clock_signs(const struct sheet *sheet, size_t column) {
    const char *name = sheet->names.words[column];
    return holds_times(&sheet->columns[column])            ? 3
           : mentions_time(name)                           ? 2
           : is_clock_name(name) && strcmp(name, "T") != 0 ? 1
                                                           : 0;
}

int clock_rank(const struct sheet *sheet, size_t column, const struct course *course) {
    if (!holds_values(&sheet->columns[column]) || sheet->columns[column].use == USE_NUMERIC ||
        course->rises == 0) {
        return 0;
    }
    /* A clock may wrap round or be set back, but seldom. */
    const int signs = clock_signs(sheet, column);
    const bool ticks = is_most(course->even_rises, course->moves) ||
                       (column == 0 && course->rises == course->moves) ||
                       (epoch_unit(course->largest) > 0 && 100 * course->falls <= course->rises);
    if (!(ticks || (signs > 0 && is_most(course->rises, course->rises + course->falls)))) {
        return 0;
    }
    return 1 + 8 * !is_coarse(course) + 2 * signs + (clock_unit(sheet, column, course) > 0);
}

/* The mean of those near the median, since a clock may round its times. */
double usual_rise(const struct sheet *sheet, struct lines_span span, size_t column) {
    float rises[SAMPLED_RISES];
    size_t count = 0;
    double earlier = NAN;
    for (size_t line = span.first; line < span.end && count < SAMPLED_RISES; line++) {
        const double value = sheet_cell(sheet, line, column);
        rises[count] = (float)(value - earlier);
        count += rises[count] > 0 && isfinite(rises[count]);
        earlier = isnan(value) ? earlier : value;
    }
    const double median = count > 0 ? value_at_rank(rises, count, count / 2) : 0;
    double sum = 0;
    double near = 0;
    for (size_t i = 0; i < count; i++) {
        const bool is_near = fabs(rises[i] - median) < 0.75 * median;
        sum += is_near ? rises[i] : 0;
        near += is_near;
    }
    return count > 0 ? sum / near : 0;
}

struct timed_line {
    double time;
    uint32_t recording, line;
};

static int in_order(const void *first, const void *second) {
    const struct timed_line *a = first;
    const struct timed_line *b = second;
    return a->recording != b->recording
               ? (a->recording > b->recording) - (a->recording < b->recording)
           : a->time != b->time ? (a->time > b->time) - (a->time < b->time)
                                : (a->line > b->line) - (a->line < b->line);
}

/* A line without a time stays after the one before it. With no clock, the lines keep their order.
 */
static void sort_lines(const struct sheet *sheet, size_t clock, struct timed_line *lines,
                       size_t count) {
    double time = -INFINITY;
    bool is_sorted = true;
    for (size_t i = 0; i < count; i++) {
        const double own = clock == NOWHERE ? 0 : sheet_cell(sheet, lines[i].line, clock);
        lines[i].time = time = isnan(own) ? time : own;
        is_sorted &= i == 0 || in_order(&lines[i - 1], &lines[i]) < 0;
    }
    if (!is_sorted) {
        qsort(lines, count, sizeof *lines, in_order);
    }
}

/* Any column rises once it is sorted by, so one without a telling name has to do so evenly. */
static int rank_for_sorting(const struct sheet *sheet, size_t column,
                            const struct timed_line *lines, size_t count,
                            struct timed_line *spare) {
    sort_lines(sheet, column, memcpy(spare, lines, count * sizeof *lines), count);
    struct course course = {.largest = spare->time};
    double move = NAN;
    for (size_t i = 1; i < count; i++) {
        const double earlier_move = move;
        move =
            spare[i].recording == spare[i - 1].recording ? spare[i].time - spare[i - 1].time : NAN;
        if (!isnan(move)) {
            take_move(&course, move, earlier_move);
        }
    }
    const bool is_sure = clock_signs(sheet, column) > 0 || epoch_unit(course.largest) > 0;
    return is_sure || is_most(course.even_rises, course.moves) ? clock_rank(sheet, column, &course)
                                                               : 0;
}

/* Judges by the first recordings, whose lines lie together. */
static psbc_status choose_clock(const struct sheet *sheet, const struct timed_line *lines,
                                size_t *clock) {
    size_t count = size_min(sheet->lines, JUDGED_LINES);
    while (count < sheet->lines && lines[count].recording == lines[count - 1].recording) {
        count++;
    }
    struct timed_line *spare = NEW(struct timed_line, count);
    TRY(spare ? PSBC_OK : OUT_OF_MEMORY());
    int best = 0;
    for (size_t column = 0; column < sheet->width; column++) {
        const int rank = holds_values(&sheet->columns[column])
                             ? rank_for_sorting(sheet, column, lines, count, spare)
                             : 0;
        *clock = rank > best ? column : *clock;
        best = rank > best ? rank : best;
    }
    free(spare);
    return PSBC_OK;
}

static psbc_status number_recordings(const struct sheet *sheet, struct timed_line *lines,
                                     size_t *count) {
    struct dictionary ids = {0};
    psbc_status status = PSBC_OK;
    for (size_t line = 0, id = 0; status == PSBC_OK && line < sheet->lines; line++) {
        const char *text = sheet_text(sheet, line, KEPT_ID);
        const bool is_same = line > 0 && text == sheet_text(sheet, line - 1, KEPT_ID);
        status = is_same ? PSBC_OK : dictionary_add(&ids, text, &id);
        lines[line] = (struct timed_line){0, (uint32_t)id, (uint32_t)line};
    }
    *count = ids.count;
    dictionary_clear(&ids);
    return status;
}

/* As in a file that has its newest line first. */
static bool has_disordered_clock(const struct sheet *sheet) {
    bool found = false;
    for (size_t column = 0; column < sheet->width; column++) {
        struct course course = {0};
        if (holds_values(&sheet->columns[column]) && clock_signs(sheet, column) > 0) {
            course_take(&course, sheet, (struct lines_span){0, sheet->lines}, column);
        }
        if (clock_rank(sheet, column, &course) > 0) {
            return false;
        }
        found |= course.falls > 0;
    }
    return found;
}

static psbc_status sort_sheet(struct sheet *sheet, struct timed_line *lines, uint32_t *order,
                              size_t **ends, size_t *count) {
    size_t clock = NOWHERE;
    TRY(number_recordings(sheet, lines, count));
    sort_lines(sheet, NOWHERE, lines, sheet->lines);
    if (sheet->kept[KEPT_ID] != NOWHERE || has_disordered_clock(sheet)) {
        TRY(choose_clock(sheet, lines, &clock));
        sort_lines(sheet, clock, lines, sheet->lines);
    }
    *ends = NEW(size_t, *count);
    TRY(*ends ? PSBC_OK : OUT_OF_MEMORY());
    bool moves = false;
    for (size_t i = 0; i < sheet->lines; i++) {
        (*ends)[lines[i].recording] = i + 1;
        order[i] = lines[i].line;
        moves |= order[i] != i;
    }
    return moves ? sheet_reorder(sheet, order) : PSBC_OK;
}

psbc_status sheet_sort(struct sheet *sheet, size_t **ends, size_t *count) {
    struct timed_line *lines = NEW(struct timed_line, sheet->lines);
    uint32_t *order = NEW(uint32_t, sheet->lines);
    const psbc_status status =
        lines && order ? sort_sheet(sheet, lines, order, ends, count) : OUT_OF_MEMORY();
    free(lines);
    free(order);
    return status;
}
